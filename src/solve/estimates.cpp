#include "solve/estimates.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/memory.hpp"
#include "solve/box/box_choice.hpp"
#include "solve/exact/price.hpp"
#include "solve/fitted/budget.hpp"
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
  const RankingEffort effort;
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

Estimate estimate_neural(const Run& run) {
  const NeuralPlan plan = plan_neural(run);
  return {Method::Neural,
          static_cast<double>(plan.rounds.back().replicas * plan.rounds.back().states),
          plan.seconds * kEventsPerSecond, kBaseBytes + plan.bytes};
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
  const Settings& settings = run.problem.settings;
  // A greedy sequence stands in for the ranking, which would take longer than a check should.
  const Ranking pilots{{{beam_search(run.comm, SampledFlow(run, Purpose::Search, 0),
                                     representative_controls(run.problem), kBeamPaths, 1)
                             .front()}}};
  const Lattice feedback_box(run.problem, choose_box(run, settings.feedback.box, pilots));
  const Lattice exact_box(run.problem, choose_box(run, settings.exact.box, pilots));
  const auto pilot_paths =
      static_cast<double>(settings.hybrid.good_policies * settings.hybrid.pilot_trajectories);
  const ExactPrice exact = price_of_exact(run, exact_box);
  return {
      estimate_open_loop(run, work),
      estimate_sweep(run, Method::Feedback, feedback_box.cells(), settings.feedback.samples, work),
      estimate_sweep(run, Method::Hybrid, std::min(pilot_paths, feedback_box.cells()),
                     settings.hybrid.samples, work),
      estimate_fitted(run, feedback_box.cells()),
      estimate_neural(run),
      {Method::Exact, exact_box.cells(), kExactPasses * exact.core_seconds * kEventsPerSecond,
       kBaseBytes + exact.bytes}};
}

}  // namespace jumpctl::core
