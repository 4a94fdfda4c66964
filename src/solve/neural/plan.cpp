#include "solve/neural/plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "solve/exploration.hpp"
#include "solve/monte_carlo/tally.hpp"
#include "solve/neural/tune.hpp"
#include "solve/neural/variation.hpp"

namespace jumpctl::core {
namespace {

/// Up to this many listed decisions make one factor, which captures any interaction of the inputs.
constexpr std::size_t kMaxJoint = 16;

/// The first round samples where the open loop goes, and the others where a feedback policy goes.
constexpr std::size_t kNeuralRounds = 3;

/// The core seconds that it takes to pass one state forward through a network.
double forward_price(const NetworkShape& shape) {
  constexpr double kPerWeight = 5e-11;
  constexpr double kPerUnit = 1.5e-9;
  return kPerWeight * static_cast<double>(shape.weights()) +
         kPerUnit * static_cast<double>(2 * shape.width + shape.features);
}

std::size_t whole_between(double value, double min, double max) {
  return static_cast<std::size_t>(std::clamp(value, min, max));
}

}  // namespace

NeuralPlan plan_neural(const Run& run) {
  const Problem& problem = run.problem;
  const NeuralSettings& settings = problem.settings.neural;
  const auto size = static_cast<double>(run.species() + problem.inputs.size());
  const std::size_t rounds = settings.rounds.value_or(kNeuralRounds);

  NeuralPlan plan;
  const bool are_few = problem.lists_every_decision && run.controls() <= tune("JOINT", kMaxJoint);
  plan.factoring = problem.inputs.empty() || are_few ? Factoring::Joint : Factoring::Separate;
  plan.width = padded(settings.width.value_or(tune("W", size <= 8 ? 32 : size <= 48 ? 48 : 64)));
  plan.backups =
      problem.horizon.infinite ? (run.stages() + 2 * rounds - 1) / (2 * rounds) : run.stages();

  const Factors factors(problem, plan.factoring);
  const NetworkShape shape{2 * run.species(), plan.width,
                           factors.all_levels() + couplings_of(factors)};
  const auto paths = static_cast<double>(Variation::variants_of(factors) + 2);
  const double sampling = paths * stage_price(run) + (paths + 3) * forward_price(shape);
  const double epoch = 2 * 4 * forward_price(shape);
  const std::size_t epochs = tune(
      "E", whole_between(std::round(tune("ESHARE", 0.5) * sampling / epoch), tune("EMIN", 3), 8));
  const double state_price = sampling + static_cast<double>(epochs) * epoch;

  const double states = settings.states.value_or(
      whole_between(tune("GX", 1) * 4096 * std::sqrt(8e-4 / (state_price * plan.backups)) *
                        std::pow(std::clamp(size, 4.0, 128.0) / 4, 0.75),
                    1024, 131072));
  const std::size_t replicas = tune("S", 2);
  for (std::size_t round = 0; round < rounds; ++round) {
    const double share = round + 1 == rounds ? 1 : tune("EARLY", 0.5);
    plan.rounds.push_back({replicas,
                           static_cast<std::size_t>(std::ceil(share * states / replicas)),
                           {epochs, tune("LR", 0.003)}});
    plan.seconds += share * states * state_price * plan.backups;
  }
  const double max_pilots = 1e6 / (run.stages() * run.species());
  plan.pilots = whole_between(std::min(states / 8, max_pilots), 256, 4096);
  plan.check_blocks = whole_between(0.015 * plan.seconds / path_price(run) / kMinBatch, 2, 32);
  if (tune("SHOW", 0) && run.comm.is_master())
    fprintf(stderr, "G=%g E=%zu sec=%.1f pilots %zu check %zu\n", states, epochs, plan.seconds,
            plan.pilots, plan.check_blocks);
  return plan;
}

}  // namespace jumpctl::core
