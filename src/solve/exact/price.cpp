#include "solve/exact/price.hpp"

#include <algorithm>
#include <set>

#include "model/laws.hpp"
#include "model/limits.hpp"
#include "solve/box/box_choice.hpp"
#include "solve/box/moves.hpp"
#include "solve/exact/kolmogorov.hpp"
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
        for (const SubInterval& interval : intervals) {
          double total = 0;
          for (const Reaction& reaction : problem.reactions)
            total += typical_propensity(problem, reaction, control, state, interval);
          top = std::max(top, total);
        }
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
  const double length = (problem.horizon.times.back() - problem.horizon.times.front()) / stages;
  const double top_rate = sampled_top_rate(problem, lattice);
  const double cells = lattice.cells();
  const double entries = cells * distinct_jumps(problem);
  double bandwidth = 0;
  for (const Reaction& reaction : problem.reactions)
    bandwidth = std::max(bandwidth, std::min(lattice.offset_of(reaction.equation), cells));
  // A hopeless box has more cells than an integer holds.
  double integration = price_of_uniformization(cells, entries, top_rate * length);
  if (cells <= max_exact_states(run)) {
    const ChainShape shape{static_cast<std::size_t>(cells), top_rate,
                           static_cast<std::size_t>(bandwidth), entries};
    // Every other epoch is an instant.
    const std::size_t cuts = problem.time_cuts.size() + problem.epochs.size() / 2;
    const double pieces = 1 + static_cast<double>(cuts) / stages;
    integration = problem.follows_time
                      ? pieces * price_of_following_time(problem, shape, length / pieces)
                      : price_of_integration(shape, length);
  }
  return {stages * static_cast<double>(run.controls()) * integration, exact_bytes(run, cells)};
}

double price_of_following_time(const Problem& problem, const ChainShape& shape, double length) {
  // A sub-interval takes about this many half steps, each with its own generator.
  constexpr double kHalfSteps = 16;
  constexpr double kSecondsPerRate = 1e-7;
  return kHalfSteps *
         (price_of_integration(shape, length / 4) +
          kSecondsPerRate * static_cast<double>(shape.states * (problem.reactions.size() + 1)));
}

double price_of_listing(const Run& run, double states) {
  // For each reaction and control.
  constexpr double kSecondsPerJump = 3e-6;
  return kSecondsPerJump * states *
         static_cast<double>(run.problem.reactions.size() * run.controls());
}

double max_exact_states(const Run& run) {
  return std::floor(std::numeric_limits<int>::max() / static_cast<double>(run.controls()));
}

double exact_bytes(const Run& run, double states) {
  const auto tables = static_cast<double>(run.problem.horizon.tables());
  const auto controls = static_cast<double>(run.controls());
  const auto species = static_cast<double>(run.species());
  const double jumps = distinct_jumps(run.problem);
  // In numbers for each state. The master holds the states, the policy and its values.
  const double kept = 2 * species + 1.5 * tables + 2;
  // The master has one stage's Q-values on their way to the disk, or a bound, or a set that grows.
  const double on_master = std::max({6 * controls, 6 * tables, 2 * species + 5 * jumps + 10});
  // Each control's generator, stencil and vectors are spread, and so is the lower bound.
  const double spread =
      controls * (2 * static_cast<double>(run.problem.reactions.size()) + 1.5 * jumps + 8) +
      3 * tables + 10;
  // Ghost cells add about this share.
  const double ranks = run.comm.size() == 1 ? 1 : static_cast<double>(run.comm.size()) / 1.25;
  return states * sizeof(double) * (kept + on_master + spread / ranks);
}

}  // namespace jumpctl::core
