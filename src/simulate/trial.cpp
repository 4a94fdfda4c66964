#include "simulate/trial.hpp"

#include <algorithm>
#include <functional>

namespace jumpctl::core {
namespace {

/// The work is needed only roughly, and every rank runs the trial before anything else can start.
constexpr std::size_t kTrialPaths = 8;
/// Past this many steps in a stage, a tenth of a second, the work is extrapolated from the pace.
constexpr double kTrialSteps = 1e6;
/// The time of a leap, in SSA events. A leap evaluates the rates several times, and draws two
/// Poisson counts for each channel.
constexpr double kLeapPrice = 20;
/// Tau-leaping is biased and `kLeapPrice` is rough, so a smaller gain does not justify leaving the
/// SSA.
constexpr double kMinSpeedUp = 1.6;
/// Up to this many events a path, the SSA is quick even if some controls are far slower to simulate
/// than others.
constexpr double kQuickEvents = 5e4;
/// A path has proved the trial wrong when one stage takes this many times its mean work.
constexpr double kSurprise = 20;
/// Solvers hold one control only over the part of an infinite horizon that has this much weight.
constexpr double kMinHeldWeight = 1e-2;

struct Work {
  double events = 0;
  double leaping = 0;
  bool has_explosion = false;

  void add(const Path& path, double share) {
    // A path that explodes has leapt over more events than any simulator would ever take.
    events += share * std::min(path.events + path.leapt_events, limits::kCount);
    has_explosion = has_explosion || has_exploded(path);
    leaping += share * (path.events + kLeapPrice * path.leaps);
  }
  [[nodiscard]] bool favours_leaping() const { return events > kMinSpeedUp * leaping; }
};

/// Simulates the first `stages`, and scales their work to the whole horizon.
Work measure_paths(const Simulator& simulator, std::uint64_t seed, std::size_t paths,
                   std::size_t stages,
                   const std::function<std::size_t(std::size_t stage)>& control_at,
                   std::optional<std::string>& fault) {
  const Problem& problem = simulator.problem();
  const std::vector<double>& times = problem.horizon.times;
  const auto scale_from = [&](double time) {
    return (times.back() - times.front()) / (time - times.front());
  };
  PathBatch batch(problem);
  for (std::size_t sample = 0; sample < paths; ++sample)
    batch.add({.seed = seed, .purpose = Purpose::SimulatorChoice, .sample = sample},
              problem.start());
  Work work;
  try {
    for (std::size_t stage = 0; stage < stages; ++stage)
      simulator.run_stage(batch, batch.all(), control_at(stage), stage);
    if (problem.decisions.size() == 1) simulator.refuse_explosions(batch);
  } catch (const StepLimit& limit) {
    work.add(batch[limit.path], std::min(scale_from(limit.time), limits::kCount));
    if (batch[limit.path].steps * scale_from(limit.time) >
        static_cast<double>(problem.settings.simulator.max_steps * problem.horizon.stages()))
      fault = fmt::format("{}: at its first pace, a trajectory would pass simulator.max_steps",
                          problem.where);
    return work;
  } catch (const InputError& error) {
    // The real run may never use the trial's controls, and reports the fault if it does.
    fault = error.what();
  }
  for (std::size_t i = 0; i < batch.size(); ++i)
    work.add(batch[i], scale_from(times[stages]) / static_cast<double>(paths));
  return work;
}

Work measure_work(const Simulator& simulator, std::uint64_t seed, std::size_t stages,
                  const std::function<std::size_t(std::size_t stage)>& control_at,
                  std::optional<std::string>& fault) {
  // Paths with less work than this may all have died out early, and more of them cost little.
  constexpr double kLittleWork = 500;
  constexpr std::size_t kMorePaths = 128;
  const Work work = measure_paths(simulator, seed, kTrialPaths, stages, control_at, fault);
  if (fault || work.leaping + static_cast<double>(stages) > kLittleWork) return work;
  return measure_paths(simulator, seed, kMorePaths, stages, control_at, fault);
}

Work work_of_held_controls(const Simulator& simulator, std::uint64_t seed) {
  const Horizon& horizon = simulator.problem().horizon;
  const std::size_t stages =
      horizon.is_infinite() ? horizon.stages_above(kMinHeldWeight) : horizon.stages();
  const std::vector<std::size_t> controls = representative_controls(simulator.problem());
  Work mean;
  std::optional<std::string> fault;
  for (const std::size_t control : controls) {
    const Work work = measure_work(
        simulator, seed, stages, [&](std::size_t /*stage*/) { return control; }, fault);
    mean.has_explosion = mean.has_explosion || work.has_explosion;
    mean.events += work.events / static_cast<double>(controls.size());
    mean.leaping += work.leaping / static_cast<double>(controls.size());
  }
  return mean;
}

}  // namespace

Trial run_trial(const Problem& problem, std::uint64_t seed) {
  Trial trial{.choice = {problem, SimulatorKind::Ssa}};
  trial.choice.is_automatic = true;
  TrialWork& work = trial.choice.trial.emplace();
  const std::size_t stages = problem.horizon.stages();
  const std::size_t controls = problem.decisions.size();
  if (stages == 0 || problem.horizon.is_long_run()) return trial;
  Stepping stepping(problem, SimulatorKind::Tau);
  stepping.max_steps = std::min(stepping.max_steps, kTrialSteps);
  const Simulator simulator(problem, stepping);
  const Work cycling = measure_work(
      simulator, seed, stages, [&](std::size_t stage) { return stage % controls; }, trial.fault);
  const Work held = controls > 1 ? work_of_held_controls(simulator, seed) : cycling;
  // Solvers mostly simulate good controls, so the others count only where they are far slower.
  work.events = std::max(cycling.events, held.events / 2);
  work.leaping = std::max(cycling.leaping, held.leaping / 2);
  work.has_explosion = cycling.has_explosion || held.has_explosion;
  if (has_discontinuous_rates(problem)) return trial;
  const bool leaps =
      cycling.favours_leaping() || (held.favours_leaping() && held.events > kQuickEvents);
  trial.choice.ssa_steps =
      leaps ? 0 : std::max(kQuickEvents, kSurprise * work.events / static_cast<double>(stages));
  return trial;
}

std::vector<std::size_t> representative_controls(const Problem& problem) {
  constexpr std::size_t kMaxControls = 16;
  const std::size_t count = std::min(problem.decisions.size(), kMaxControls);
  std::vector<std::size_t> controls{0};
  for (std::size_t i = 1; i < count; ++i)
    controls.push_back(i * (problem.decisions.size() - 1) / (count - 1));
  return controls;
}

}  // namespace jumpctl::core
