#include "solve/exact/generator.hpp"

#include <algorithm>
#include <numeric>

#include "solve/box/moves.hpp"
#include "solve/exact/stencil_kernel.hpp"

namespace jumpctl::core {
namespace {

/// Stands for the target of a jump that leaves the set.
constexpr double kOutside = -1;

/// Returns, for each state, its number of jumps, and then each one's reaction, target and rate.
Numbers list_jumps(const Problem& problem, const StateSet& states, Range rows, std::size_t control,
                   double time) {
  Numbers list;
  std::vector<double> target;
  for (std::size_t i = rows.first; i < rows.last; ++i) {
    const std::size_t count = list.size();
    list.push_back(0);
    for (std::size_t r = 0; r < problem.reactions.size(); ++r) {
      const double rate = propensity(problem, problem.reactions[r], control, states[i], time);
      if (rate == 0) continue;
      successor_state(problem, problem.reactions[r], control, states[i], time, target);
      const std::optional<std::size_t> found = states.find(target);
      if (found == i) continue;
      list.insert(list.end(),
                  {static_cast<double>(r), found ? static_cast<double>(*found) : kOutside, rate});
      ++list[count];
    }
  }
  return list;
}

}  // namespace

RateMatrix RateMatrix::transposed() const {
  RateMatrix result{std::vector<std::size_t>(size() + 1), std::vector<Jump>(jumps.size()), leak};
  for (const Jump& jump : jumps) ++result.first[jump.target + 1];
  std::partial_sum(result.first.begin(), result.first.end(), result.first.begin());
  std::vector<std::size_t> next = result.first;
  for (std::uint32_t i = 0; i < size(); ++i) {
    for (const auto& [target, rate] : row(i)) {
      result.jumps[next[target]++] = {i, rate};
      result.leak[i] += rate;
      result.leak[target] -= rate;
    }
  }
  return result;
}

// This is no job, since it runs at the first need, which a resumed run meets at another point.
Generator::Generator(const Run& run, const StateSet& states, std::size_t control, double time) {
  // Fewer states are listed sooner than they are sent.
  constexpr std::size_t kMinSharedStates = 4096;
  const std::size_t size = states.size();
  const Range own{size * run.comm.rank() / run.comm.size(),
                  size * (run.comm.rank() + 1) / run.comm.size()};
  const Numbers list =
      size < kMinSharedStates
          ? list_jumps(run.problem, states, {0, size}, control, time)
          : run.comm.concatenate(list_jumps(run.problem, states, own, control, time));
  matrix.leak.resize(size);
  const double* next = list.data();
  for (std::size_t i = 0; i < size; ++i) {
    double total = 0;
    for (auto left = static_cast<std::size_t>(*next++); left > 0; --left, next += 3) {
      const double rate = next[2];
      total += rate;
      if (next[1] == kOutside) {
        matrix.leak[i] += rate;
        successor_state(run.problem, run.problem.reactions[static_cast<std::size_t>(next[0])],
                        control, states[i], time, exits.emplace_back(Exit{i, rate}).target);
      } else {
        const auto target = static_cast<std::size_t>(next[1]);
        matrix.jumps.push_back({static_cast<std::uint32_t>(target), rate});
        bandwidth = std::max(bandwidth, std::max(i, target) - std::min(i, target));
      }
    }
    matrix.first.push_back(matrix.jumps.size());
    top_rate = std::max(top_rate, total);
  }
  std::vector<std::size_t> offsets;
  for (std::size_t top = 0; top < size; top += kSliceRows, offsets.clear()) {
    for (std::size_t i = top; i < std::min(top + kSliceRows, size); ++i) {
      for (const RateMatrix::Jump& jump : matrix.row(i)) offsets.push_back(jump.target - i);
    }
    std::ranges::sort(offsets);
    offsets.erase(std::unique(offsets.begin(), offsets.end()), offsets.end());
    stencil_entries += static_cast<double>(kSliceRows * offsets.size());
  }
}

}  // namespace jumpctl::core
