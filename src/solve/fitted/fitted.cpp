#include "solve/fitted/fitted.hpp"

#include <algorithm>

#include "model/cost_range.hpp"
#include "solve/estimates.hpp"
#include "solve/fitted/budget.hpp"
#include "solve/fitted/smoothing.hpp"
#include "solve/sampled/q_sampling.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// A state more than this many standard deviations from every sampled state gets the open-loop
/// control, because the fit is unreliable there.
constexpr double kFarFromData = 4;
/// On an infinite horizon the noise of early iterations is discounted away, and that of the last
/// few stays in the policy. So those get several times the paths.
constexpr std::size_t kFinalIterations = 3;
constexpr double kFinalFactor = 3;

/// Adds `weight` times the fit's value. An extrapolation never counts as better than the best state
/// of the table, or the sweep would steer toward whatever it knows least about.
Continuation continue_with(const StageTable& next, double weight) {
  const double floor = *std::min_element(next.value.begin(), next.value.end());
  return [&next, weight, floor](const Successors& successors) {
    std::vector<double> q(next.fit->controls());
    for (std::size_t path = 0; path < successors.batch.size(); ++path) {
      next.fit->predict(successors.batch.state(path), q);
      successors.batch[path].cost +=
          weight * std::max(floor, *std::min_element(q.begin(), q.end()));
    }
    return std::vector<double>();
  };
}

class Rounds {
 public:
  Rounds(const Run& run, StageSink& sink, Solution& solution)
      : run_(run),
        sink_(sink),
        solution_(solution),
        budgets_(plan_rounds(run.problem, path_work(run), solution.open_loop.best().cost)) {}

  void solve() {
    solution_.policy.radius = kFarFromData;
    solution_.figures["rounds"] = static_cast<double>(budgets_.size());
    if (resume_finished_policy()) return;
    double cells = 1;
    for (const auto& [low, high] : count_ranges(run_.problem)) cells *= high - low + 1;
    require_memory(run_, Method::Fitted, estimate_fitted(run_, cells).bytes, "fitted.states");
    for (const RoundBudget& budget : budgets_)
      all_work_ += budget.paths * static_cast<double>(budget.stages);
    for (round_ = 0; round_ < budgets_.size(); ++round_) {
      const std::vector<VisitedStates> visited = resume_or_compute(
          run_, fmt::format("fitted round {} states", round_),
          [&] { return explore(run_, solution_, round_, budgets_[round_].states); });
      solution_.policy.tables.resize(visited.size());
      for (std::size_t left = budgets_[round_].stages; left-- > 0;) back_up(visited, left);
    }
  }

 private:
  /// The earlier rounds are not needed once the last has finished.
  bool resume_finished_policy() {
    if (!run_.comm.has_snapshot(stage_step(Method::Fitted, 0))) return false;
    solution_.policy.tables.resize(run_.problem.horizon.tables());
    for (std::size_t stage = solution_.policy.tables.size(); stage-- > 0;) {
      SolvedStage solved;
      restore(run_.comm.begin_step(stage_step(Method::Fitted, stage)).value(), run_.problem,
              solved);
      solution_.adopt_stage(run_, stage, std::move(solved), sink_);
    }
    return true;
  }

  [[nodiscard]] bool is_last_round() const { return round_ + 1 == budgets_.size(); }

  [[nodiscard]] Continuation continuation_after(std::size_t stage) const {
    const Horizon& horizon = run_.problem.horizon;
    const std::vector<StageTable>& tables = solution_.policy.tables;
    if (horizon.is_infinite() && tables.front().fit)
      return continue_with(tables.front(), horizon.weight(1));
    if (stage + 1 < tables.size()) return continue_with(tables[stage + 1], 1);
    return [this](const Successors& successors) {
      run_.simulator.finish(successors.batch, successors.batch.all());
      return std::vector<double>();
    };
  }

  /// Makes one Bellman backup, after which the round has `left` more. On a finite horizon that is
  /// the stage's number, and on an infinite one every backup is of stage 0.
  void back_up(const std::vector<VisitedStates>& visited, std::size_t left) {
    const bool stationary = run_.problem.horizon.is_infinite();
    const std::size_t stage = stationary ? 0 : left;
    RoundBudget budget = budgets_[round_];
    const double before = work_done_ / all_work_;
    work_done_ += budget.paths;
    run_.progress().part(
        fmt::format("round {} of {}, stage {}", round_ + 1, budgets_.size(), stage), before,
        work_done_ / all_work_);
    if (stationary && is_last_round() && left < kFinalIterations) budget.paths *= kFinalFactor;

    run_.comm.profile().open_stage();
    const bool is_final = is_last_round() && left == stage;
    const std::string step = is_final ? stage_step(Method::Fitted, stage)
                                      : fmt::format("fitted round {} backup {}", round_, left);
    SolvedStage solved =
        resume_or_compute(run_, step, [&] { return fit(budget, visited[stage], stage); });
    ++passes_;
    if (is_final) return solution_.adopt_stage(run_, stage, std::move(solved), sink_);
    solution_.policy.tables[stage] = solved.make_table();
  }

  [[nodiscard]] SolvedStage fit(const RoundBudget& budget, const VisitedStates& visited,
                                std::size_t stage) const {
    const StageTable& previous = solution_.policy.tables[stage];
    const std::vector<std::size_t> samples =
        allot_samples(budget, visited, previous.fit ? &previous : nullptr);
    const SampledStage sampled =
        sample_stage(run_, *visited.states, {stage, passes_, samples}, continuation_after(stage));
    std::optional<StageCosts> known;
    if (run_.problem.costs.stage.uses(Op::Variable)) known.emplace(run_.problem, stage);
    Smoothed smoothed = smooth(run_, *visited.states, sampled.values, samples, known);
    return {visited.states, std::move(smoothed.values), std::move(smoothed.fit)};
  }

  const Run& run_;
  StageSink& sink_;
  Solution& solution_;
  std::vector<RoundBudget> budgets_;
  std::size_t round_ = 0;
  std::size_t passes_ = 0;
  double all_work_ = 0;
  double work_done_ = 0;
};

/// Returns how much more `policy` costs than `baseline`, on common random numbers.
Moments measure_loss(const Run& run, const Policy& policy, const Policy& baseline) {
  // Most fits win clearly, which a few paths show. Only a close case is given more.
  constexpr std::size_t kFirstPaths = 512;
  constexpr std::size_t kMorePaths = 4096;
  constexpr double kClearlyBetter = 3;
  const Moments loss = compare_policies(run, policy, baseline, kFirstPaths);
  if (loss.mean <= -kClearlyBetter * loss.standard_error()) return loss;
  return compare_policies(run, policy, baseline, kMorePaths);
}

void keep_the_better(const Run& run, StageSink& sink, Solution& solution) {
  // A fit that is as good as the open loop seems worse by this many standard errors once in 40.
  constexpr double kWorse = 2;
  const Policy open_loop = solution.open_loop.policy_of(run.problem, solution.open_loop.best());
  const Moments loss = resume_or_compute(run, "fitted loss to the open loop", [&] {
    return measure_loss(run, solution.policy, open_loop);
  });
  if (loss.mean <= kWorse * loss.standard_error()) return;
  solution.warnings.push_back(
      fmt::format("the fitted policy cost {:.3g} more than the best open loop, so the open loop is "
                  "delivered. More fitted.states or fitted.samples may help",
                  loss.mean));
  solution.adopt_sequence(run.problem, solution.open_loop);
  sink.restart();
}

}  // namespace

void solve_fitted(const Run& run, StageSink& sink, Solution& solution) {
  run.progress().begin("sweep");
  Rounds(run, sink, solution).solve();
  // Plain paths would flatter an open loop whose cost is rare or late. The final assessment judges
  // then.
  if (solution.open_loop_check.misleads_plain_paths()) return;
  run.progress().begin("comparison");
  keep_the_better(run, sink, solution);
}

}  // namespace jumpctl::core
