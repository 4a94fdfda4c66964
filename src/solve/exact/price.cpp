#include "solve/exact/price.hpp"

#include <algorithm>
#include <set>

#include "model/laws.hpp"
#include "model/limits.hpp"
#include "solve/box/box_choice.hpp"
#include "solve/exact/uniformizer.hpp"

namespace jumpctl::core {
namespace {

/// Returns the largest total rate among evenly spaced cells, the first and last corners included.
/// That is enough for an estimate, and quick on a box that is far too large.
double sampled_top_rate(const Problem& problem, const Lattice& lattice) {
  constexpr int kSamples = 257;
  std::vector<double> state = problem.start();
  const std::vector<SubInterval> intervals = all_sub_intervals(problem);
  double top = 0;
  for (int i = 0; i <= kSamples; ++i) {
    if (lattice.cells() > limits::kCount ||
        !lattice.state_of(static_cast<std::size_t>(i * (lattice.cells() - 1) / kSamples), state))
      state = problem.start();
    for (std::size_t control = 0; control < problem.decisions.size(); ++control) {
      try {
        for (const SubInterval& interval : intervals)
          top = std::max(top, total_propensity(problem, control, state, interval.time));
      } catch (const InputError&) {
        // The state may be unreachable; the method will tell.
      }
    }
  }
  return top;
}

double distinct_jumps(const Problem& problem) {
  std::set<std::vector<Molecules>> jumps;
  for (const Reaction& reaction : problem.reactions) jumps.insert(reaction.equation.jump);
  return static_cast<double>(jumps.size());
}

}  // namespace

ExactPrice price_of_exact(const Run& run, const Lattice& lattice) {
  const Problem& problem = run.problem;
  const auto stages = static_cast<double>(run.stages());
  const double mean_steps = sampled_top_rate(problem, lattice) *
                            (problem.horizon.times.back() - problem.horizon.times.front()) / stages;
  const double cells = lattice.cells();
  return {stages * static_cast<double>(run.controls()) *
              Uniformizer::price(cells, cells * distinct_jumps(problem), mean_steps),
          exact_bytes(run, cells)};
}

// Every rank holds the lower bound's tables and each control's generator, and its share of the
// slices.
double exact_bytes(const Run& run, double states) {
  const auto tables = static_cast<double>(run.problem.horizon.tables());
  const auto reactions = static_cast<double>(run.problem.reactions.size());
  const double slices = (distinct_jumps(run.problem) + 1) / static_cast<double>(run.comm.size());
  return box_table_bytes(run, states) +
         states * sizeof(double) *
             (5 * tables + 3 * reactions +
              static_cast<double>(run.controls()) * (2 * reactions + 3 + slices));
}

}  // namespace jumpctl::core
