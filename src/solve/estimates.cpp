#include "solve/estimates.hpp"
#include "solve/method_choice.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/memory.hpp"
#include "solve/box/box_choice.hpp"
#include "solve/exact/price.hpp"
#include "solve/fitted/budget.hpp"
#include "solve/monte_carlo/tally.hpp"
#include "solve/neural/plan.hpp"
#include "solve/open_loop/search.hpp"
#include "solve/sampled/q_sampling.hpp"

namespace jumpctl::core {
namespace {

/// The memory of the program and its libraries, before any table.
constexpr double kBaseBytes = 25e6;
/// The greedy sequence only places the boxes, so a few paths are enough to choose it.
constexpr std::size_t kBeamPaths = 8;
/// The rough speed of the SSA on one core. It converts the exact method's seconds into events.
constexpr double kEventsPerSecond = 2e8;

/// The exact method takes about as long as this many passes over the box of the pilots.
constexpr double kExactPasses = 10;

double table_bytes(const Run& run, double states) {
  const auto kept = static_cast<double>(run.stages() * (run.species() + 3));
  return kBaseBytes +
         sizeof(double) * states * (kept + kTallyNumbers * static_cast<double>(run.controls()));
}

Estimate estimate_open_loop(const Run& run, double work_of_path) {
  const RankingEffort effort = RankingEffort::full(run, Method::OpenLoop);
  const double sequences =
      std::pow(static_cast<double>(run.controls()), static_cast<double>(run.stages()));
  const auto trajectories = static_cast<double>(
      run.problem.settings.open_loop.trajectories.value_or(effort.trajectories));
  const double first_round = std::min(sequences, static_cast<double>(effort.max_sequences)) *
                             static_cast<double>(effort.block);
  // Sequences share their common prefixes, which is taken to halve the first round.
  return {
      Method::OpenLoop, 0,
      (first_round / 2 + std::min(sequences, static_cast<double>(effort.places)) * trajectories) *
          work_of_path,
      kBaseBytes};
}

/// A backward sweep runs each path for one stage, from every state of every stage.
Estimate estimate_sweep(const Run& run, Method method, double states,
                        std::optional<std::uint64_t> samples, double work_of_path) {
  const auto each =
      static_cast<double>(samples.value_or(default_samples(run, run.stages(), states)));
  return {method, states, states * each * static_cast<double>(run.controls()) * work_of_path,
          table_bytes(run, states)};
}

/// Fills in the time and the cores. A part of the work takes `serial_seconds` on any number of
/// cores, and the rest has at most so many `units` at a time.
Estimate with_cores(Estimate estimate, double seconds, double serial_seconds, double units) {
  // At 60% efficiency the serial part takes two thirds of the rest's time.
  constexpr double kSerialShare = 2.0 / 3;
  estimate.core_seconds = seconds;
  estimate.cores =
      std::floor(std::max(1.0, std::min(kSerialShare * seconds / serial_seconds, units)));
  return estimate;
}

/// The baselines and the evaluation are a few dozen jobs in a row, each as long as one batch of
/// paths.
double seconds_around_method(const Run& run) {
  constexpr double kStartSeconds = 0.1;
  constexpr double kJobs = 30;
  return kStartSeconds + kJobs * kMinBatch * path_price(run);
}

/// `serial_per_state` is the seconds that one state of one stage takes outside the jobs. The work
/// counts `overhead` events for each path and stage, which their price covers already.
Estimate with_cores_of_sampling(const Run& run, const Estimate& estimate, double serial_per_state,
                                double overhead = 0) {
  const auto tables = static_cast<double>(run.problem.horizon.tables());
  const double paths =
      estimate.work / std::max(path_work(run) + overhead * static_cast<double>(run.stages()), 1.0);
  return with_cores(estimate, paths * path_price(run),
                    seconds_around_method(run) + serial_per_state * estimate.states * tables,
                    kInfinity);
}

Estimate estimate_neural(const Run& run) {
  const NeuralPlan plan = plan_neural(run);
  // Between two backups the replicas are merged, and their networks sent round.
  constexpr double kSecondsBetweenBackups = 5e-3;
  const auto [replicas, states] = plan.rounds.back();
  return with_cores(
      {Method::Neural, static_cast<double>(replicas * states), plan.seconds * kEventsPerSecond,
       kBaseBytes + plan.bytes},
      plan.seconds,
      seconds_around_method(run) +
          kSecondsBetweenBackups * static_cast<double>(plan.rounds.size() * plan.backups),
      static_cast<double>(replicas));
}

Estimate estimate_exact(const Run& run, const Lattice& box) {
  // The states end up about this many times those of the box, and the master chooses each in so
  // long.
  constexpr double kOvergrowth = 3;
  constexpr double kSecondsToGrow = 3e-5;
  const auto [pass_seconds, bytes] = price_of_exact(run, box);
  const double seconds =
      kExactPasses * pass_seconds + price_of_listing(run, kOvergrowth * box.cells());
  return with_cores(
      {Method::Exact, box.cells(), seconds * kEventsPerSecond, kBaseBytes + bytes}, seconds,
      seconds_around_method(run) + kOvergrowth * kSecondsToGrow * box.cells(), kInfinity);
}

}  // namespace

Estimate estimate_fitted(const Run& run, double max_states) {
  const double work = path_work(run);
  Estimate estimate{.method = Method::Fitted};
  for (const RoundBudget& round : plan_rounds(run.problem, work, {})) {
    estimate.states = std::min(static_cast<double>(round.states), max_states);
    const double paths = round.samples ? *round.samples * estimate.states : round.paths;
    estimate.work += paths * static_cast<double>(run.controls() * round.stages) *
                     (work / static_cast<double>(run.stages()) + kPathOverhead);
  }
  constexpr std::size_t kMaxFitTerms = 60;  // The most that `choose_terms` returns.
  const std::size_t terms =
      std::min<std::size_t>((run.species() + 1) * (run.species() + 2) / 2, kMaxFitTerms);
  estimate.bytes =
      table_bytes(run, estimate.states) +
      estimate.states * sizeof(double) * static_cast<double>(run.stages() * run.controls() * terms);
  return estimate;
}

void require_memory(const Run& run, Method method, double bytes, std::string_view settings) {
  constexpr double kGigabyte = 1e9;
  const double available = memory_per_rank(run.comm);
  if (bytes <= available) return;
  refuse(run.problem.where,
         "the method {} needs about {:.3g} GB a rank, and there are {:.3g} GB. Lower {}, or put "
         "fewer ranks on a node",
         name_of(method), bytes / kGigabyte, available / kGigabyte, settings);
}

std::vector<Estimate> estimate_methods(const Run& run) {
  if (!run.problem.lists_every_decision) return {estimate_neural(run)};
  const double work = path_work(run);
  if (bar_to(Method::Fitted, run.problem))
    return {with_cores_of_sampling(run, estimate_open_loop(run, work), 0), estimate_neural(run)};
  const Settings& settings = run.problem.settings;
  // A greedy sequence stands in for the ranking, which would take longer than a check should.
  const Ranking pilots{{{beam_search(run.comm, SampledFlow(run, Purpose::Search, 0),
                                     representative_controls(run.problem), kBeamPaths, 1)
                             .front()}}};
  const Lattice feedback_box(run.problem, choose_box(run, settings.feedback.box, pilots));
  const Lattice exact_box(run.problem, choose_box(run, settings.exact.box, pilots));
  const auto pilot_paths =
      static_cast<double>(settings.hybrid.good_policies * settings.hybrid.pilot_trajectories);
  // The master takes minima and copies a table in the first time, and `fitted` sorts and indexes
  // its states in the second, over all its rounds.
  constexpr double kSecondsPerRow = 1e-6;
  constexpr double kSecondsPerFittedRow = 3e-5;
  const auto sweep = [&](Method method, double states, std::optional<std::uint64_t> samples) {
    return with_cores_of_sampling(run, estimate_sweep(run, method, states, samples, work),
                                  kSecondsPerRow);
  };
  std::vector<Estimate> estimates{
      with_cores_of_sampling(run, estimate_open_loop(run, work), 0),
      sweep(Method::Feedback, feedback_box.cells(), settings.feedback.samples),
      sweep(Method::Hybrid, std::min(pilot_paths, feedback_box.cells()), settings.hybrid.samples),
      with_cores_of_sampling(run, estimate_fitted(run, feedback_box.cells()), kSecondsPerFittedRow,
                             kPathOverhead),
      estimate_neural(run)};
  if (!bar_to(Method::Exact, run.problem)) estimates.push_back(estimate_exact(run, exact_box));
  return estimates;
}

}  // namespace jumpctl::core
