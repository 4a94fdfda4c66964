#include "solve/evaluation/leap_bias.hpp"

#include <algorithm>
#include <numbers>

#include "solve/monte_carlo/rollout.hpp"
#include "solve/run_variant.hpp"

namespace jumpctl::core {
namespace {

/// Where the pairs stay close, the first few settle the matter. Otherwise there are more.
constexpr std::size_t kFirstPairs = 64;
constexpr std::size_t kMaxPairs = 4096;
/// A pair takes as long as four paths, and the pairs may take a tenth of the time of the
/// trajectories.
constexpr double kTrajectoriesPerPair = 40;
/// Halving the step removes three quarters of a second-order error, so the bias is 4/3 of the
/// difference. This leaves some room for a lower order.
constexpr double kBiasPerDifference = 1.5;
/// A bias of this many standard errors would lower the coverage of a 95% interval to 94.3%.
constexpr double kSmallShareOfError = 0.25;
/// The finest tolerance, as a share of the default. The work grows in inverse proportion.
constexpr double kFinestShare = 1.0 / 64;

/// The comparisons of the terminal cost that read the state, and the species that it reads.
std::vector<Expression::Node> terminal_watches(const Problem& problem) {
  const Expression& cost = problem.costs.terminal;
  const std::vector<bool> reads_state = cost.nodes_that_read(Op::Variable);
  std::vector<Expression::Node> nodes;
  for (std::size_t i = 0; i < reads_state.size(); ++i) {
    const Expression::Node& node = cost.nodes()[i];
    if (reads_state[i] && (compares(node.op) || node.op == Op::Variable)) nodes.push_back(node);
  }
  return nodes;
}

/// A quantity on the finer paths, and how much larger it is on the coarser ones.
struct Paired {
  Moments fine;
  Moments difference;
};

/// Returns the cost, and then each watched count or distance to a threshold.
std::vector<Paired> run_pairs(const Run& run, const Policy& policy, Stepping stepping,
                              std::size_t pairs) {
  const Problem& problem = run.problem;
  const std::vector<Expression::Node> watches = terminal_watches(problem);
  stepping.scheme = LeapScheme::Coarse;
  const Simulator coarse(problem, stepping);
  stepping.scheme = LeapScheme::Fine;
  const Simulator fine(problem, stepping);
  const auto quantity = [&](const PathBatch& batch, std::size_t path, std::size_t which) {
    if (which == 0) return batch[path].cost;
    const Scope scope =
        problem.scope(std::nullopt, batch.state(path), problem.horizon.times.back());
    if (watches[which - 1].op == Op::Variable) return scope.counts[watches[which - 1].index];
    const std::array<std::size_t, 3>& sides = watches[which - 1].args;
    return problem.costs.terminal.evaluate(sides[0], scope) -
           problem.costs.terminal.evaluate(sides[1], scope);
  };
  const auto measure = [&](std::span<SampleBlock> blocks) {
    const auto paths_of = [&](const Simulator& simulator) {
      PathBatch batch = start_paths(run, blocks, Purpose::LeapBias);
      follow({problem, simulator, run.comm, run.seed}, policy, batch);
      return batch;
    };
    const PathBatch a = paths_of(coarse);
    const PathBatch b = paths_of(fine);
    for_each_sample(blocks, [&](SampleBlock& block, std::size_t /*sample*/, std::size_t path) {
      if (has_exploded(a[path]) || has_exploded(b[path])) return;
      for (std::size_t which = 0; which <= watches.size(); ++which) {
        block.quantities[2 * which].add(quantity(b, path, which));
        block.quantities[2 * which + 1].add(quantity(a, path, which) - quantity(b, path, which));
      }
    });
  };
  const std::vector<Moments> totals = tally(run.comm,
                                            {.samples = pairs,
                                             .quantities = 2 * (watches.size() + 1),
                                             .species = run.species(),
                                             .block = kFirstPairs},
                                            measure);
  std::vector<Paired> paired;
  for (std::size_t i = 0; i < totals.size(); i += 2) paired.push_back({totals[i], totals[i + 1]});
  return paired;
}

/// The least that the mean's size can be, given its noise.
double surely_at_least(const Moments& difference) {
  constexpr double kSure = 3;
  return std::fabs(difference.mean) - kSure * difference.standard_error();
}

/// A shift in the state changes the probability of a rare crossing by a large factor, and few pairs
/// would show that in the cost.
bool moves_across(const Paired& distance) {
  constexpr double kReach = 6;
  // At 4 standard deviations, a shift of this many changes the probability by a tenth.
  constexpr double kHarmlessShift = 0.02;
  const double deviation = distance.fine.deviation();
  return std::fabs(distance.fine.mean) <
             kReach * deviation + 2 * std::fabs(distance.difference.mean) &&
         surely_at_least(distance.difference) > kHarmlessShift * deviation;
}

/// How much leaping changes the probability of crossing a threshold, in standard deviations of that
/// event, if the distance is normal.
double crossing_effect(const Paired& distance) {
  const double deviation = distance.fine.deviation();
  if (surely_at_least(distance.difference) <= 0 || deviation == 0) return 0;
  const double side = distance.fine.mean < 0 ? -1 : 1;
  const auto beyond = [&](double mean) {
    return std::erfc(side * mean / deviation / std::numbers::sqrt2) / 2;
  };
  const double fine = beyond(distance.fine.mean);
  const double coarse = beyond(distance.fine.mean + distance.difference.mean);
  const double between = (fine + coarse) / 2;
  return fine == coarse ? 0 : std::fabs(coarse - fine) / std::sqrt(between * (1 - between));
}

/// What the terminal state's shift implies for the cost. The pairs show it far more precisely than
/// the cost's own difference, which is noisy where the cost is steep.
struct Implied {
  double difference = 0;
  bool is_large = false;  ///< Even if no pair has met the cost that it affects.
};

Implied implied_by_state(const Problem& problem, std::span<const Paired> paired,
                         double allowed_deviations) {
  const std::vector<Expression::Node> watches = terminal_watches(problem);
  const auto& [cost, difference] = paired.front();
  Implied implied;
  for (std::size_t i = 0; i < watches.size(); ++i) {
    const Paired& watched = paired[i + 1];
    if (compares(watches[i].op)) {
      const double effect = crossing_effect(watched);
      implied.difference = std::max(implied.difference, effect * cost.deviation());
      implied.is_large = implied.is_large || effect > allowed_deviations || moves_across(watched);
    } else if (surely_at_least(watched.difference) > 0 && watched.fine.deviation() > 0) {
      // A shift of a normal variable moves the mean of any function by at most as many deviations.
      const double bound =
          std::fabs(watched.difference.mean) / watched.fine.deviation() * cost.deviation();
      implied.difference =
          std::max(implied.difference,
                   std::min(bound, std::fabs(difference.mean) + 2 * difference.standard_error()));
    }
  }
  return implied;
}

LeapAccuracy measure_at(const Run& run, const Policy& policy, BiasGoal goal, double tolerance) {
  Stepping stepping = run.simulator.stepping();
  stepping.leap_tolerance = tolerance;
  for (std::size_t pairs = kFirstPairs;; pairs *= 4) {
    const std::vector<Paired> paired = run_pairs(run, policy, stepping, pairs);
    const auto& [cost, difference] = paired.front();
    const double allowed_deviations =
        kSmallShareOfError / std::sqrt(goal.trajectories) / kBiasPerDifference;
    const double allowed = std::max(allowed_deviations * cost.deviation(),
                                    goal.share * std::fabs(cost.mean) / kBiasPerDifference);
    const Implied implied = implied_by_state(run.problem, paired, allowed_deviations);
    const bool is_large =
        implied.is_large || std::max(surely_at_least(difference), implied.difference) > allowed;
    const double size = std::fabs(difference.mean);
    const double noise = difference.standard_error();
    if (!is_large && noise > allowed && pairs < kMaxPairs &&
        static_cast<double>(4 * pairs) * kTrajectoriesPerPair <= goal.trajectories)
      continue;
    // A difference that is mostly noise is shrunk, or it would widen every interval.
    constexpr double kHalvedAt = 2.5;
    const double signal = size == 0 ? 0 : 1 / (1 + std::pow(kHalvedAt * noise / size, 4));
    return {tolerance, kBiasPerDifference * std::max(signal * size, implied.difference), !is_large};
  }
}

}  // namespace

LeapAccuracy measure_leap_bias(const Run& run, const Policy& policy, BiasGoal goal) {
  return measure_at(run, policy, goal, run.simulator.stepping().leap_tolerance);
}

LeapAccuracy refine_leaps(const Run& run, const Policy& policy, BiasGoal goal) {
  const double usual = SimulatorSettings().leap_tolerance;
  LeapAccuracy accuracy = measure_leap_bias(run, policy, goal);
  if (run.problem.settings.simulator.leap_tolerance != usual) return accuracy;
  while (!accuracy.is_small && accuracy.tolerance > kFinestShare * usual)
    accuracy = measure_at(run, policy, goal, accuracy.tolerance / 2);
  return accuracy;
}

double calibrate_leaps(const Run& run) {
  // Solvers compare controls on about this many paths, and a decision that loses this share is
  // harmless.
  constexpr BiasGoal kGoal{2000, 2e-3};
  // A control is held only over the part of an infinite horizon that has this much weight.
  constexpr double kMinHeldWeight = 1e-2;
  Stepping stepping = run.simulator.stepping();
  const Horizon& horizon = run.problem.horizon;
  Problem problem = run.problem;
  if (horizon.is_infinite() && run.controls() > 1)
    problem.horizon.times.resize(horizon.stages_above(kMinHeldWeight) + 1);
  for (const std::size_t control : representative_controls(problem)) {
    try {
      stepping.leap_tolerance =
          refine_leaps(RunVariant(run, problem, stepping).run(), {.open_loop = {control}}, kGoal)
              .tolerance;
    } catch (const InputError&) {
      // The solver may never hold this control for so long, and reports the fault if it does.
    }
  }
  return stepping.leap_tolerance;
}

}  // namespace jumpctl::core
