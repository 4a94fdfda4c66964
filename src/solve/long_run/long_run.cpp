#include "solve/long_run/long_run.hpp"

#include "jumpctl/jumpctl.hpp"
#include "model/bystanders.hpp"
#include "solve/long_run/extent.hpp"
#include "solve/long_run/growing_box.hpp"
#include "solve/long_run/simple_rules.hpp"
#include "solve/method_choice.hpp"
#include "solve/neural/showcase.hpp"
#include "solve/run_variant.hpp"
#include "solve/temporal_difference/training.hpp"
#include "solve/verdict.hpp"

namespace jumpctl::core {
namespace {

/// Returns why the neural method does not apply, if it does not.
std::optional<std::string_view> bar_to_network(const Problem& problem) {
  if (!problem.horizon.decides_at_jumps) {
    return "looks one jump ahead in a long run, so it cannot hold a decision for a step. Write "
           "decisions = \"jumps\" in place of the step, give a discount, or use --method exact";
  }
  if (!problem.events.empty())
    return "looks one jump ahead in a long run, and cannot follow events. Use --method exact";
  return std::nullopt;
}

void require_long_run_method(const Problem& problem, Method method) {
  const Horizon& horizon = problem.horizon;
  if (const auto reason = bar_to(Method::Exact, problem)) {
    refuse(horizon.where,
           "no method solves this long run. The exact method does not apply, since {}. Give a "
           "'step' with a discount, or an 'end', and use --method neural",
           *reason);
  }
  const std::optional<std::string_view> bar = bar_to_network(problem);
  if (method == Method::Auto || method == Method::Exact) return;
  if (method == Method::Neural) {
    if (bar) refuse(horizon.where, "the method neural {}", *bar);
    return;
  }
  refuse(horizon.where,
         "the method {} works through a list of stages, and {}. Use --method exact{}",
         name_of(method),
         horizon.decides_at_jumps                  ? "decisions at jumps have none"
         : horizon.criterion == Criterion::Average ? "the average has no last one"
                                                   : "a run until a target has no last one",
         bar ? "" : " or neural");
}

/// A user who has asked for neither the exact method nor a time is not kept waiting long.
Problem with_patience_of(Method method, Problem problem) {
  constexpr double kAutoSeconds = 100;
  Settings& settings = problem.settings;
  if (method == Method::Auto && !settings.given.contains("exact.max_seconds"))
    settings.exact.max_seconds = kAutoSeconds * settings.solver.effort;
  return problem;
}

class LongRunSolver {
 public:
  LongRunSolver(const Run& run, std::size_t trajectories, Solution blank)
      : run_(run), trajectories_(trajectories), blank_(std::move(blank)) {}

  Solution solve(Method method) {
    if (method == Method::Neural) return by_network();
    const Settings& settings = run_.problem.settings;
    const bool may_switch = method == Method::Auto && !bar_to_network(run_.problem) &&
                            !settings.given.contains("exact.max_seconds") &&
                            settings.exact.box.empty();
    if (may_switch && outgrows_tables(run_))
      return by_network("its paths meet too many states for a table");
    Solution solution = blank_;
    solution.method = Method::Exact;
    const BoxOutcome outcome = solve_in_growing_box(run_, DecisionGroups(run_.problem), solution);
    if (outcome == BoxOutcome::TooLarge && may_switch)
      return by_network("the exact method's box grew too large to settle");
    if (solution.policy.tables.empty()) refuse(run_.problem.where, "{}", solution.warnings.back());
    if (outcome == BoxOutcome::Settled) {
      confirm(solution);
      return solution;
    }
    // The simulation tells a box that is too small from a system that no policy can hold.
    const std::string box = solution.box.value().describe(run_.problem);
    measure(
        rule_of(run_.problem, solution.policy),
        outcome == BoxOutcome::TooLarge
            ? fmt::format("Either no policy does better, or the box ({}) is too small to find one: "
                          "raise exact.max_seconds",
                          box)
            : fmt::format("No policy in the box ({}) does better, so most likely none at all does",
                          box),
        solution);
    return solution;
  }

 private:
  /// A settled answer stands without a simulation.
  void confirm(Solution& solution) const {
    if (trajectories_ == 0) return;
    run_.progress().begin("evaluation");
    try {
      solution.assessment =
          assess_long_run(run_, rule_of(run_.problem, solution.policy), trajectories_);
      weigh_assessment(*solution.assessment, solution);
    } catch (const InputError& error) {
      solution.warnings.push_back(fmt::format(
          "the policy's cost comes from the exact method alone, since its simulation failed ({})",
          error.what()));
    }
  }

  /// Any other answer has no value but its simulated cost.
  void measure(const Rule& rule, std::string_view on_failure, Solution& solution) const {
    run_.progress().begin("evaluation");
    try {
      solution.assessment =
          assess_long_run(run_, rule, trajectories_ > 0 ? trajectories_ : Options().trajectories);
    } catch (const InputError& error) {
      if (run_.controls() == 1) throw;
      throw InputError(fmt::format("{}. {}", error.what(), on_failure));
    }
    solution.value = solution.assessment->cost.mean;
    weigh_assessment(*solution.assessment, solution);
  }

  [[nodiscard]] Solution by_network(std::string_view reason = {}) const {
    Solution solution = blank_;
    solution.method = Method::Neural;
    if (!reason.empty())
      solution.notes.push_back(fmt::format("chose the neural method, since {}", reason));
    Learner learner = learn_value(run_);
    measure(rule_of(run_.problem, learner.network),
            "Either no policy does better, or the network needs more --effort", solution);
    const Numbers& steady = solution.assessment.value().long_run.value().states;
    append(learner.walkers, {}, steady);
    solution.policy = show_value_network(run_.problem, std::move(learner.network), solution.value,
                                         learner.walkers);
    return solution;
  }

  const Run& run_;
  std::size_t trajectories_;
  Solution blank_;
};

void add_baseline(const Run& run, std::size_t trajectories, Solution& solution) {
  // The baseline is only a yardstick, and where a network is needed, its paths are slow.
  const std::size_t share = solution.method == Method::Neural ? 32 : 4;
  constexpr double kClearErrors = 3;
  run.progress().begin("baseline");
  solution.baseline = best_simple_rule(run, solution, trajectories / share + 2);
  if (!solution.baseline) {
    solution.notes.emplace_back(
        "no priority order or constant decision that was tried has a finite cost");
  } else if (solution.method == Method::Neural &&
             solution.assessment.value().cost.exceeds(solution.baseline->cost, kClearErrors)) {
    solution.warnings.emplace_back(
        "the network's policy costs more than the best simple rule. Use that rule, or raise "
        "--effort");
  }
}

}  // namespace

Solution solve_long_run(const Run& original, Method method, std::size_t trajectories,
                        StageSink& sink) {
  require_long_run_method(original.problem, method);
  Solution blank;
  blank.notes = original.problem.notes;
  blank.warnings = original.problem.warnings;
  const std::vector<std::size_t> bystanders = original.problem.settings.solver.drop_bystanders
                                                  ? find_bystanders(original.problem)
                                                  : std::vector<std::size_t>();
  if (!bystanders.empty()) blank.notes.push_back(describe_bystanders(original.problem, bystanders));
  const RunVariant reduced(original,
                           with_patience_of(method, hold_still(original.problem, bystanders)),
                           original.simulator.stepping());
  const Run& run = reduced.run();

  Solution solution = LongRunSolver(run, trajectories, std::move(blank)).solve(method);
  solution.policy.ignore(bystanders, run.problem.start());
  sink.store(0, solution.policy.tables.front(), {});
  if (solution.assessment && trajectories > 0 && run.controls() > 1)
    add_baseline(run, trajectories, solution);
  solution.timings = run.progress().take_timings();
  return solution;
}

}  // namespace jumpctl::core
