#include "simulate/trial.hpp"

namespace jumpctl::core {
namespace {

/// The work is needed only roughly, and every rank runs the trial before anything else can start.
constexpr std::size_t kTrialPaths = 8;
/// The time of a leap, in SSA events. A leap evaluates the rates several times, and draws two
/// Poisson counts for each channel.
constexpr double kLeapPrice = 20;
/// Tau-leaping is biased and `kLeapPrice` is rough, so a smaller gain does not justify leaving the
/// SSA.
constexpr double kMinSpeedUp = 1.6;

}  // namespace

Trial run_trial(const Problem& problem, std::uint64_t seed) {
  PathBatch batch(problem.species.size());
  for (std::size_t sample = 0; sample < kTrialPaths; ++sample) {
    batch.add({.seed = seed, .purpose = Purpose::SimulatorChoice, .sample = sample},
              problem.start());
  }
  Trial trial;
  try {
    const Simulator simulator(problem, SimulatorKind::Tau);
    for (std::size_t stage = 0; stage < problem.horizon.stages(); ++stage) {
      simulator.run_stage(batch, batch.all(), stage % problem.controls.size(), stage);
    }
  } catch (const InputError& error) {
    // The real run may never use the trial's controls, and reports the fault if it does.
    trial.fault = error.what();
  }
  for (std::size_t i = 0; i < batch.size(); ++i) {
    trial.events += (batch[i].events + batch[i].leapt_events) / kTrialPaths;
    trial.leaping_work += (batch[i].events + kLeapPrice * batch[i].leaps) / kTrialPaths;
  }
  if (trial.events > kMinSpeedUp * trial.leaping_work && !has_discontinuous_rates(problem)) {
    trial.choice = SimulatorKind::Tau;
  }
  return trial;
}

}  // namespace jumpctl::core
