#include "solve/solver.hpp"

#include <algorithm>
#include <cmath>

#include "solve/exact/exact.hpp"
#include "solve/fitted/fitted.hpp"
#include "solve/sampled/feedback.hpp"
#include "solve/sampled/hybrid.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// A result keeps this many sequences, which is enough to show how close the field is.
constexpr std::size_t kRankingLength = 16;

bool builds_on_ranking(Method method) {
  return method == Method::Ode || method == Method::OpenLoop || method == Method::Hybrid;
}

void shorten(Ranking& ranking, std::size_t length) {
  ranking.entries.resize(std::min(ranking.entries.size(), length));
}

/// Bounds the cost of the stages past the cut of an infinite horizon, provided that none of them is
/// more costly than the most costly before it.
double tail_bound(const Problem& problem, const Sequence& controls) {
  const Horizon& horizon = problem.horizon;
  const LimitOde ode(problem);
  OdePoint point = ode.start();
  double max_stage_cost = 0;
  for (std::size_t stage = 0; stage < controls.size(); ++stage) {
    point.cost = 0;
    ode.run_stage(point, controls[stage], stage);
    max_stage_cost = std::max(max_stage_cost, std::fabs(point.cost) / horizon.weight(stage));
  }
  return max_stage_cost * horizon.weight(controls.size()) / (1 - horizon.weight(1));
}

/// For any method but its own the ODE is only a comparison, which the run can do without.
void solve_ode(const Run& run, Method method, Solution& solution) {
  // This many points draw a smooth curve in the report.
  constexpr std::size_t kPathPoints = 250;
  run.progress().begin("ode");
  try {
    solution.ode = resume_or_compute(run, kOdeRankingStep, [&] {
      return rank_by_ode(run, builds_on_ranking(method) ? RankingEffort{} : RankingEffort::light());
    });
    shorten(solution.ode, kRankingLength);
    solution.ode_path = LimitOde(run.problem)
                            .trace(solution.ode.best().controls,
                                   std::max<std::size_t>(kPathPoints / run.stages(), 1));
    if (method == Method::Ode && run.problem.horizon.infinite) {
      solution.figures["tail_bound"] = tail_bound(run.problem, solution.ode.best().controls);
    }
  } catch (const InputError& error) {
    if (method == Method::Ode) throw;
    solution.ode = {};
    solution.warnings.push_back(
        fmt::format("there is no ODE cost to compare with: {}", error.what()));
  }
}

void solve_open_loop(const Run& run, Method method, Solution& solution) {
  run.progress().begin("ranking");
  RankingEffort effort =
      builds_on_ranking(method) ? RankingEffort{} : RankingEffort::light(path_work(run));
  if (method == Method::Hybrid) effort.places = run.problem.settings.hybrid.good_policies;
  solution.open_loop = resume_or_compute(
      run, kOpenLoopRankingStep, [&] { return rank_by_simulation(run, effort, solution.ode); });
  shorten(solution.open_loop, std::max(kRankingLength, effort.places));
}

void adopt_sequence(const Ranking& ranking, Solution& solution) {
  solution.policy.open_loop = ranking.best().controls;
  solution.value = ranking.best().cost.mean;
  solution.value_error = ranking.best().cost.standard_error();
  if (!ranking.exhaustive) {
    solution.notes.emplace_back(
        "there are too many control sequences to try them all; the open loop comes from a search, "
        "and is not proved best");
  }
}

void solve_automatically(const Run& run, StageSink& sink, Solution& solution) {
  // In estimated core seconds, this is about what the fitted method takes on a small problem.
  constexpr double kQuick = 8;
  const std::optional<std::string> obstacle = try_exact(run, kQuick, sink, solution);
  solution.method = obstacle ? Method::Fitted : Method::Exact;
  solution.notes.push_back(
      obstacle ? fmt::format("auto chose fitted, since exact is not quick here: {}", *obstacle)
               : "auto chose exact, since it is quick here");
  if (obstacle) solve_fitted(run, sink, solution);
}

/// A sampled value is a minimum over noise, and so leans low.
void compare_with_value(const Moments& cost, Solution& solution) {
  // A warning needs a gap that chance cannot explain, and that is large enough to matter.
  constexpr double kStandardErrors = 4;
  constexpr double kMaterialShare = 0.01;
  const double gap = std::fabs(cost.mean - solution.value);
  if (cost.count < 2 ||
      gap <= kStandardErrors * std::hypot(cost.standard_error(), solution.value_error) ||
      gap <= kMaterialShare * std::fabs(cost.mean)) {
    return;
  }
  solution.warnings.push_back(fmt::format(
      "the solver's own value, {:.6g}, differs from the policy's simulated cost, {:.6g}. Trust the "
      "simulated cost; more samples or states would narrow the gap",
      solution.value, cost.mean));
}

}  // namespace

void require_horizon(const Problem& problem) {
  if (problem.horizon.times.empty())
    refuse(problem.where, "the problem has no [horizon] table, so it can only be simulated");
}

Solution solve(const Run& run, Method method, std::size_t trajectories, StageSink& sink) {
  require_horizon(run.problem);

  Solution solution{.method = method, .notes = run.problem.notes};
  solve_ode(run, method, solution);
  if (method != Method::Ode) solve_open_loop(run, method, solution);
  adopt_sequence(method == Method::Ode ? solution.ode : solution.open_loop, solution);
  if (method == Method::Feedback) solve_feedback(run, sink, solution);
  if (method == Method::Hybrid) solve_hybrid(run, sink, solution);
  if (method == Method::Fitted) solve_fitted(run, sink, solution);
  if (method == Method::Exact) solve_exact(run, sink, solution);
  if (method == Method::Auto) solve_automatically(run, sink, solution);

  if (trajectories > 0) {
    run.progress().begin("evaluation");
    solution.evaluation = evaluate(run, solution.policy, trajectories);
    run.progress().part("sample paths", 1, 1);
    solution.samples = sample_paths(run, solution.policy, trajectories);
    const Moments& cost = solution.evaluation->cost;
    if (auto warning = heavy_tail_warning(cost)) solution.warnings.push_back(std::move(*warning));
    if (method != Method::Ode) compare_with_value(cost, solution);
  }
  solution.timings = run.progress().take_timings();
  return solution;
}

}  // namespace jumpctl::core
