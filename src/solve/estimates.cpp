#include "solve/estimates.hpp"

#include <algorithm>
#include <cmath>

#include "solve/box/box_choice.hpp"
#include "solve/exact/price.hpp"
#include "solve/fitted/budget.hpp"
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

Estimate estimate_open_loop(const Run& run, double path_work) {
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
          path_work,
      kBaseBytes};
}

/// A backward sweep runs each path for one stage, from every state of every stage.
Estimate estimate_sweep(const Run& run, Method method, double states,
                        std::optional<std::uint64_t> samples, double path_work) {
  const auto each = static_cast<double>(samples.value_or(default_samples(run.stages(), states)));
  return {method, states, states * each * static_cast<double>(run.controls()) * path_work,
          table_bytes(run, states)};
}

Estimate estimate_fitted(const Run& run, double max_states, double path_work) {
  Estimate estimate{.method = Method::Fitted};
  for (const RoundBudget& round : plan_rounds(run.problem, path_work, {})) {
    estimate.states = std::min(static_cast<double>(round.states), max_states);
    const double paths = round.samples ? *round.samples * estimate.states : round.paths;
    estimate.work += paths * static_cast<double>(run.controls() * round.stages) *
                     (path_work / static_cast<double>(run.stages()) + kPathOverhead);
  }
  constexpr std::size_t kMaxFitTerms = 60;  // The most that `choose_terms` returns.
  const std::size_t terms =
      std::min<std::size_t>((run.species() + 1) * (run.species() + 2) / 2, kMaxFitTerms);
  estimate.bytes =
      table_bytes(run, estimate.states) +
      estimate.states * sizeof(double) * static_cast<double>(run.stages() * run.controls() * terms);
  return estimate;
}

}  // namespace

std::vector<Estimate> estimate_methods(const Run& run, double path_work) {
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
  return {estimate_open_loop(run, path_work),
          estimate_sweep(run, Method::Feedback, feedback_box.cells(), settings.feedback.samples,
                         path_work),
          estimate_sweep(run, Method::Hybrid, std::min(pilot_paths, feedback_box.cells()),
                         settings.hybrid.samples, path_work),
          estimate_fitted(run, feedback_box.cells(), path_work),
          {Method::Exact, exact_box.cells(), kExactPasses * exact.core_seconds * kEventsPerSecond,
           kBaseBytes + exact.bytes}};
}

}  // namespace jumpctl::core
