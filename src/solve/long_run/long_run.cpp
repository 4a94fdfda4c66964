#include "solve/long_run/long_run.hpp"

#include "jumpctl/jumpctl.hpp"
#include "model/bystanders.hpp"
#include "solve/evaluation/closed_loop.hpp"
#include "solve/long_run/growing_box.hpp"
#include "solve/long_run/simple_rules.hpp"
#include "solve/run_variant.hpp"
#include "solve/verdict.hpp"

namespace jumpctl::core {
namespace {

/// A settled answer stands without a simulation. An unsettled one is simulated in any case, since
/// that tells a box that is too small from a system that no policy can hold.
void assess_solution(const Run& run, bool has_settled, std::size_t trajectories,
                     Solution& solution) {
  if (trajectories == 0 && has_settled) return;
  run.progress().begin("evaluation");
  try {
    solution.assessment = assess_long_run(run, rule_of(run.problem, solution.policy),
                                          trajectories > 0 ? trajectories : Options().trajectories);
    if (!has_settled) solution.value = solution.assessment->cost.mean;
    weigh_assessment(*solution.assessment, solution);
  } catch (const InputError& error) {
    if (has_settled) {
      solution.warnings.push_back(fmt::format(
          "the policy's cost comes from the exact method alone, since its simulation failed ({})",
          error.what()));
      return;
    }
    if (run.controls() == 1) throw;
    throw InputError(
        fmt::format("{}. No policy in the box ({}) does better, so most likely none at all does",
                    error.what(), solution.box.value().describe(run.problem)));
  }
}

void require_long_run_method(const Problem& problem, Method method) {
  if (method == Method::Auto || method == Method::Exact) return;
  const Horizon& horizon = problem.horizon;
  refuse(horizon.where, "the method {} works through a list of stages, and {}. Use --method exact",
         name_of(method),
         horizon.decides_at_jumps                  ? "decisions at jumps have none"
         : horizon.criterion == Criterion::Average ? "the average has no last one"
                                                   : "a run until a target has no last one");
}

/// A user who has asked for neither the exact method nor a time is not kept waiting long.
Problem with_patience_of(Method method, Problem problem) {
  constexpr double kAutoSeconds = 100;
  Settings& settings = problem.settings;
  if (method == Method::Auto && !settings.given.contains("exact.max_seconds"))
    settings.exact.max_seconds = kAutoSeconds * settings.solver.effort;
  return problem;
}

}  // namespace

Solution solve_long_run(const Run& original, Method method, std::size_t trajectories,
                        StageSink& sink) {
  require_long_run_method(original.problem, method);
  // The baseline is only a yardstick.
  constexpr std::size_t kBaselineShare = 4;
  Solution solution{.method = Method::Exact, .notes = original.problem.notes};
  const std::vector<std::size_t> bystanders = original.problem.settings.solver.drop_bystanders
                                                  ? find_bystanders(original.problem)
                                                  : std::vector<std::size_t>();
  if (!bystanders.empty())
    solution.notes.push_back(describe_bystanders(original.problem, bystanders));
  const RunVariant reduced(original,
                           with_patience_of(method, hold_still(original.problem, bystanders)),
                           original.simulator.stepping());
  const Run& run = reduced.run();
  const DecisionGroups groups(run.problem);

  const bool has_settled = solve_in_growing_box(run, groups, solution);
  solution.policy.ignore(bystanders, run.problem.start());
  assess_solution(run, has_settled, trajectories, solution);
  sink.store(0, solution.policy.tables.front(), {});
  if (solution.assessment && trajectories > 0 && run.controls() > 1) {
    run.progress().begin("baseline");
    solution.baseline = best_simple_rule(run, groups, solution, trajectories / kBaselineShare + 2);
    if (!solution.baseline)
      solution.notes.emplace_back(
          "no priority order or constant decision that was tried has a finite cost");
  }
  solution.timings = run.progress().take_timings();
  return solution;
}

}  // namespace jumpctl::core
