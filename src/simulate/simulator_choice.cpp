#include "simulate/simulator.hpp"

namespace jumpctl::core {
namespace {

constexpr std::size_t kTrialPaths = 8;
/// The time that a leap takes, in SSA events.
constexpr double kLeapPrice = 16;
/// Exact results are worth more than a small gain in speed.
constexpr double kLeastSpeedUp = 2;

}  // namespace

// The trial counts steps instead of timing them, so that every rank and machine chooses alike.
SimulatorKind choose_simulator(const Problem& problem, std::uint64_t seed) {
  if (has_discontinuous_rates(problem)) return SimulatorKind::Ssa;
  PathBatch batch(problem.species.size());
  for (std::size_t sample = 0; sample < kTrialPaths; ++sample) {
    batch.add({.seed = seed, .purpose = Purpose::SimulatorChoice, .sample = sample}, problem.start());
  }
  try {
    const Simulator simulator(problem, SimulatorKind::Tau);
    for (std::size_t stage = 0; stage < problem.horizon.stages(); ++stage) {
      simulator.run_stage(batch, batch.all(), stage % problem.controls.size(), stage);
    }
  } catch (const InputError&) {
    // The real run may never use the trial's controls, and reports the fault if it does.
  }
  double exact_time = 0;
  double leaping_time = 0;
  for (std::size_t i = 0; i < batch.size(); ++i) {
    exact_time += batch[i].events + batch[i].leapt_events;
    leaping_time += batch[i].events + kLeapPrice * batch[i].leaps;
  }
  return exact_time > kLeastSpeedUp * leaping_time ? SimulatorKind::Tau : SimulatorKind::Ssa;
}

}  // namespace jumpctl::core
