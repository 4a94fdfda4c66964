#include "solve/fitted/fitted.hpp"

#include <algorithm>

#include "solve/fitted/budget.hpp"
#include "solve/fitted/smoothing.hpp"
#include "solve/sampled/q_sampling.hpp"

namespace jumpctl::core {
namespace {

/// Past this distance in the chart, whose unit is a species' spread, the open loop takes over.
constexpr double kFarFromData = 4;
/// The last iterations of an infinite horizon make the policy, and get this many times the paths.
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
    for (const RoundBudget& budget : budgets_)
      all_work_ += budget.paths * static_cast<double>(budget.stages);
    for (round_ = 0; round_ < budgets_.size(); ++round_) {
      const std::vector<VisitedStates> visited =
          explore(run_, solution_, round_, budgets_[round_].states);
      solution_.policy.tables.resize(visited.size());
      for (std::size_t step = budgets_[round_].stages; step-- > 0;) {
        if (run_.problem.horizon.infinite) {
          iterate(visited.front(), step);
        } else {
          sweep_stage(visited[step], step);
        }
      }
    }
    solution_.figures["rounds"] = static_cast<double>(budgets_.size());
  }

 private:
  [[nodiscard]] bool is_last_round() const { return round_ + 1 == budgets_.size(); }

  [[nodiscard]] Continuation terminal_continuation() const {
    return [this](const Successors& successors) {
      run_.simulator.finish(successors.batch, successors.batch.all());
      return std::vector<double>();
    };
  }

  void sweep_stage(const VisitedStates& visited, std::size_t stage) {
    const bool is_last_stage = stage + 1 == run_.stages();
    fit(budgets_[round_], visited, stage,
        is_last_stage ? terminal_continuation()
                      : continue_with(solution_.policy.tables[stage + 1], 1),
        is_last_round());
  }

  void iterate(const VisitedStates& visited, std::size_t remaining) {
    RoundBudget budget = budgets_[round_];
    if (is_last_round() && remaining < kFinalIterations) budget.paths *= kFinalFactor;
    const StageTable& table = solution_.policy.tables.front();
    fit(budget, visited, 0,
        table.fit ? continue_with(table, run_.problem.horizon.weight(1)) : terminal_continuation(),
        is_last_round() && remaining == 0);
  }

  void fit(const RoundBudget& budget, const VisitedStates& visited, std::size_t stage,
           const Continuation& continuation, bool is_final) {
    const double before = work_done_ / all_work_;
    work_done_ += budgets_[round_].paths;
    run_.progress().part(
        fmt::format("round {} of {}, stage {}", round_ + 1, budgets_.size(), stage), before,
        work_done_ / all_work_);

    run_.comm.profile().open_stage();
    StageTable& table = solution_.policy.tables[stage];
    const std::vector<std::size_t> samples =
        allot_samples(budget, visited, table.fit ? &table : nullptr);
    Smoothed smoothed = smooth(
        run_, *visited.states,
        sample_stage(run_, *visited.states, {stage, passes_++, samples}, continuation).values,
        samples);
    table = minimise(visited.states, smoothed.values);
    table.fit = std::move(smoothed.fit);
    if (is_final) solution_.store_stage(run_, stage, smoothed.values, sink_);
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

/// Both run on the same random numbers, and on more of them only if the first leave it open.
void keep_the_better(const Run& run, StageSink& sink, Solution& solution) {
  constexpr std::size_t kFirstPaths = 512;
  constexpr std::size_t kMorePaths = 4096;
  constexpr double kClearlyBetter = 3;
  constexpr double kWorse = 2;
  const Policy open_loop{.open_loop = solution.policy.open_loop};
  Moments loss = compare_policies(run, solution.policy, open_loop, kFirstPaths);
  if (loss.mean > -kClearlyBetter * loss.standard_error())
    loss = compare_policies(run, solution.policy, open_loop, kMorePaths);
  if (loss.mean <= kWorse * loss.standard_error()) return;
  solution.warnings.push_back(
      fmt::format("the fitted policy cost {:.3g} more than the best open loop, so the open loop is "
                  "delivered. More fitted.states or fitted.samples may help",
                  loss.mean));
  solution.policy = open_loop;
  solution.value = solution.open_loop.best().cost.mean;
  solution.value_error = solution.open_loop.best().cost.standard_error();
  sink.restart();
}

}  // namespace

void solve_fitted(const Run& run, StageSink& sink, Solution& solution) {
  run.progress().begin("sweep");
  Rounds(run, sink, solution).solve();
  run.progress().begin("comparison");
  keep_the_better(run, sink, solution);
}

}  // namespace jumpctl::core
