#include "solve/neural/plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "solve/exploration.hpp"
#include "solve/monte_carlo/tally.hpp"
#include "solve/neural/descent.hpp"
#include "solve/neural/variation.hpp"

namespace jumpctl::core {
namespace {

/// Up to this many listed decisions make one factor, which captures any interaction of the inputs.
constexpr std::size_t kMaxJoint = 16;

/// The first round samples where the open loop goes, and the others where a feedback policy goes.
constexpr std::size_t kNeuralRounds = 3;
/// An earlier round has this share of the last one's states.
constexpr double kEarlyShare = 0.5;

/// A backup of the last round has this many states for each species and input, where a state takes
/// `kUsualSweepPrice` core seconds in all backups together. A costlier problem gets as many as take
/// the same time. A cheaper one gains only with the root of its price, since it soon has enough.
constexpr double kStatesPerSize = 850;
constexpr double kUsualSweepPrice = 8e-4;
constexpr double kMinStates = 1024;
constexpr double kMaxStates = 131'072;

std::size_t whole_between(double value, double min, double max) {
  return static_cast<std::size_t>(std::clamp(value, min, max));
}

/// The core seconds that it takes to pass one state forward through a network.
double forward_price(const NetworkShape& shape) {
  constexpr double kPerWeight = 5e-11;
  constexpr double kPerUnit = 1.5e-9;
  return kPerWeight * static_cast<double>(shape.weights()) +
         kPerUnit * static_cast<double>(2 * shape.width + shape.features);
}

/// The core seconds that one state of one backup takes.
double state_price(const Run& run, const Factors& factors, const NetworkShape& shape) {
  // A step of training takes about this many forward passes.
  constexpr double kPassesPerStep = 4;
  // A search looks at each level a few times, and more often where it must mend constraints.
  const double per_level = run.problem.constraints.empty() ? 1e-8 : 8e-8;
  // Beside its variants, a state takes the path that leads to it and the one that values it.
  const auto paths = static_cast<double>(Variation::variants_of(factors) + 2);
  return paths * (stage_price(run) + per_level * static_cast<double>(factors.all_levels())) +
         (paths + 3 + 2 * kEpochs * kPassesPerStep) * forward_price(shape);
}

/// Few replicas with many states each learn best, and only many replicas can use many cores. So
/// their number grows with the root of the usual work, and a little faster than the effort.
std::size_t replicas_for(double states, double effort) {
  // At the usual effort, a replica has about this many states times the number of replicas.
  constexpr double kStatesPerSquare = 512;
  constexpr double kPowerOfEffort = 0.7;
  // With fewer states, descent takes too few steps to follow the change from one stage to the next.
  constexpr double kMinStatesEach = 1900;
  const double usual = std::sqrt(states / kStatesPerSquare);
  const double wide = std::min(usual * std::pow(effort, kPowerOfEffort), states / kMinStatesEach);
  return std::bit_floor(whole_between(std::max(usual, wide), 2, kMaxStates));
}

double bytes_of(const Run& run, const NeuralPlan& plan, const Factors& factors,
                const NetworkShape& shape) {
  // The policies of the best round, the last one and the present one each have two networks a
  // stage.
  constexpr double kNetworksPerTable = 6;
  // The pilots' states are copied while they travel between ranks.
  constexpr double kPilotCopies = 4;
  // A thread's replica and the results in its hand have about this many networks.
  constexpr double kRowsPerThread = 16;
  const auto threads =
      static_cast<double>(std::min(run.comm.layout().threads, plan.rounds.back().replicas));
  const auto tables = static_cast<double>(run.problem.horizon.tables());
  const auto species = static_cast<double>(run.species());
  const BackupBudget& last = plan.rounds.back();
  const auto variants = static_cast<double>(Variation::variants_of(factors));
  const double per_sample = 3 * species + variants * (2 + static_cast<double>(factors.count()) / 2);
  return static_cast<double>(shape.weights()) * (kNetworksPerTable * tables * sizeof(float) +
                                                 kRowsPerThread * threads * sizeof(double)) +
         sizeof(double) * (kPilotCopies * static_cast<double>(plan.pilots) *
                               std::max(tables, kPooledPerPath) * species +
                           threads * static_cast<double>(last.states) * per_sample);
}

}  // namespace

NeuralPlan plan_neural(const Run& run) {
  // Past this many species and inputs, the states stop growing.
  constexpr double kMaxSize = 128;
  // Up to this many, and up to this effort, narrow networks do as well as wide ones.
  constexpr double kSmallSize = 8;
  constexpr double kSmallEffort = 4;
  // The pilots' states take up to 8 MB, and the check of a round takes this share of all the work.
  constexpr double kMaxPilotCounts = 1e6;
  constexpr double kCheckShare = 0.01;

  const Problem& problem = run.problem;
  const NeuralSettings& settings = problem.settings.neural;
  const double size =
      std::clamp(static_cast<double>(run.species() + problem.inputs.size()), 2.0, kMaxSize);
  const std::size_t rounds = settings.rounds.value_or(kNeuralRounds);
  NeuralPlan plan;
  const bool are_few = problem.lists_every_decision && run.controls() <= kMaxJoint;
  plan.factoring = problem.inputs.empty() || are_few ? Factoring::Joint : Factoring::Separate;
  plan.width =
      padded(settings.width.value_or(size <= kSmallSize && run.effort() <= kSmallEffort ? 32 : 64));
  // An infinite horizon is cut at the weight 1e-6, and each round continues from the last one's
  // values. So the rounds together sweep half of its stages, which leaves out 1e-3 of the weight.
  plan.backups =
      problem.horizon.is_infinite() ? (run.stages() + 2 * rounds - 1) / (2 * rounds) : run.stages();

  const Factors factors(problem, plan.factoring);
  const NetworkShape shape{2 * run.species(), plan.width,
                           factors.all_levels() + couplings_of(factors)};
  const double sweep_price = state_price(run, factors, shape) * static_cast<double>(plan.backups);
  const double affordable = kUsualSweepPrice / sweep_price;
  const double states =
      settings.states
          ? static_cast<double>(*settings.states)
          : std::max(kMinStates,
                     run.effort() * std::clamp(kStatesPerSize * size *
                                                   std::min(affordable, std::sqrt(affordable)),
                                               kMinStates, kMaxStates));
  const std::size_t replicas = replicas_for(states, run.effort());
  for (std::size_t round = 0; round < rounds; ++round) {
    const double own_states = round + 1 == rounds ? states : kEarlyShare * states;
    plan.rounds.push_back({replicas, static_cast<std::size_t>(
                                         std::ceil(own_states / static_cast<double>(replicas)))});
    plan.seconds += own_states * sweep_price;
  }
  plan.spare_rounds =
      settings.rounds ? 0 : whole_between(std::log2(run.effort()), 0, kNeuralRounds);
  plan.pilots = whole_between(
      std::min(states / 8,
               kMaxPilotCounts / static_cast<double>(problem.horizon.tables() * run.species())),
      256, 4096);
  plan.check_blocks =
      whole_between(kCheckShare * plan.seconds / path_price(run) / kMinBatch, 2, 32);
  plan.bytes = bytes_of(run, plan, factors, shape);
  return plan;
}

}  // namespace jumpctl::core
