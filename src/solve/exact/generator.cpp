#include "solve/exact/generator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "solve/box/moves.hpp"

namespace jumpctl::core {
namespace {

/// Calls `visit(rate, target, its place if it is among the states)` for each jump from a state.
template <typename Visit>
void for_each_jump(const Problem& problem, const StateSet& states, std::size_t from,
                   std::size_t control, Blend time, const Visit& visit) {
  thread_local std::vector<double> target;
  for (const Reaction& reaction : problem.reactions) {
    const double rate = time.rate(problem, reaction, control, states[from]);
    if (rate == 0) continue;
    successor_state(problem, reaction, control, states[from], time.near, target);
    const std::optional<std::size_t> found = states.find(target);
    if (found != from) visit(rate, target, found);
  }
}

std::size_t places_between(std::size_t a, std::size_t b) { return std::max(a, b) - std::min(a, b); }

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

std::size_t RateMatrix::bandwidth() const {
  std::size_t longest = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    for (const Jump& jump : row(i)) longest = std::max(longest, places_between(i, jump.target));
  }
  return longest;
}

Generator::Generator(const Problem& problem, const StateSet& states,
                     const std::vector<PointIndex>& cells, std::size_t control, Blend time) {
  const bool is_unbroken = cells.back() - cells.front() + 1 == cells.size();
  const auto cell_of = [&](std::size_t state) -> std::optional<std::size_t> {
    if (state < cells.front() || state > cells.back()) return std::nullopt;
    if (is_unbroken) return state - cells.front();
    const auto found = std::ranges::lower_bound(cells, state);
    return *found == state ? std::optional(found - cells.begin()) : std::nullopt;
  };
  matrix.leak.resize(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    double total = 0;
    for_each_jump(problem, states, cells[cell], control, time,
                  [&](double rate, const Numbers& target, std::optional<std::size_t> found) {
                    total += rate;
                    if (!found) {
                      matrix.leak[cell] += rate;
                      exits.push_back({cell, rate, target});
                      return;
                    }
                    bandwidth = std::max(bandwidth, places_between(cells[cell], *found));
                    if (const auto column = cell_of(*found))
                      matrix.jumps.push_back({static_cast<std::uint32_t>(*column), rate});
                  });
    matrix.first.push_back(matrix.jumps.size());
    top_rate = std::max(top_rate, total);
  }
  matrix.jumps.shrink_to_fit();
}

std::size_t count_offsets(const Problem& problem, const StateSet& states, Range rows,
                          std::size_t control, Blend time) {
  std::set<std::size_t> offsets;
  for (std::size_t row = rows.first; row < rows.last; ++row) {
    for_each_jump(
        problem, states, row, control, time,
        [&](double /*rate*/, const Numbers& /*target*/, std::optional<std::size_t> found) {
          if (found) offsets.insert(*found - row);
        });
  }
  return offsets.size();
}

Numbers jump_radii(const Problem& problem) {
  Numbers radii(problem.species.size());
  for (const Reaction& reaction : problem.reactions) {
    for (const auto& [species, change] : reaction.equation.jump)
      radii[species] = std::max(radii[species], std::fabs(static_cast<double>(change)));
  }
  for (const Event& event : problem.events) {
    for (const Assignment& assignment : event.assignments) {
      if (assignment.to_species && problem.has_watched_events())
        radii[assignment.index] = kInfinity;
    }
  }
  return radii;
}

}  // namespace jumpctl::core
