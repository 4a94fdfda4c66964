#include "solve/open_loop/baselines.hpp"

#include <algorithm>
#include <numeric>

#include "model/cost_range.hpp"
#include "model/laws.hpp"
#include "solve/evaluation/tail.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// A result keeps this many sequences, which is enough to show how close the field is.
constexpr std::size_t kRankingLength = 16;

bool builds_on_ranking(Method method) {
  return method == Method::Ode || method == Method::OpenLoop || method == Method::Hybrid;
}

/// Drops the sequences that explode, unless all do, and those past `length`.
void shorten(Ranking& ranking, std::size_t length) {
  std::vector<RankedSequence>& entries = ranking.entries;
  while (entries.size() > length ||
         (entries.size() > 1 && entries.back().cost.mean > limits::kMaxFiniteCost &&
          entries.front().cost.mean <= limits::kMaxFiniteCost))
    entries.pop_back();
}

void sort_by_cost(std::vector<RankedSequence>& entries) {
  std::ranges::stable_sort(entries, {},
                           [](const RankedSequence& entry) { return entry.cost.mean; });
}

/// Bounds the cost of the stages past the cut of an infinite horizon, provided that none of them is
/// more costly than the most costly before it.
double tail_bound(const Horizon& horizon, const Numbers& costs) {
  double max_stage_cost = 0;
  for (std::size_t stage = 0; stage < std::min(costs.size(), horizon.stages()); ++stage)
    max_stage_cost = std::max(max_stage_cost, std::fabs(costs[stage]) / horizon.weight(stage));
  return max_stage_cost * horizon.weight(horizon.stages()) / (1 - horizon.weight(1));
}

/// Adds the cost past the cut to each sequence, if the best one's has not faded there. Returns an
/// estimate of what the best one's cost leaves out.
double add_ode_tails(const Problem& problem, Ranking& ranking) {
  const Numbers first = follow_ode_until_faded(problem, ranking.best().controls);
  if (first.size() <= problem.horizon.stages() && estimate_tail(first).has_faded)
    return tail_bound(problem.horizon, first);
  std::map<Sequence, double> errors;
  for (RankedSequence& entry : ranking.entries) {
    const Numbers costs = follow_ode_until_faded(problem, entry.controls);
    const Tail tail = estimate_tail(costs);
    entry.cost.mean = std::accumulate(costs.begin(), costs.end(), tail.cost);
    errors[entry.controls] = tail.error;
  }
  std::erase_if(ranking.entries,
                [](const RankedSequence& entry) { return std::isinf(entry.cost.mean); });
  if (ranking.entries.empty()) throw InfiniteCost(problem, first.size());
  sort_by_cost(ranking.entries);
  return errors.at(ranking.best().controls);
}

/// The leaders of both rankings, and every control held throughout.
std::set<Sequence> candidates(const Run& run, const Solution& solution) {
  constexpr std::size_t kLeaders = 2;
  std::set<Sequence> sequences;
  for (const Ranking* ranking : {&solution.open_loop, &solution.ode}) {
    for (std::size_t i = 0; i < std::min(kLeaders, ranking->entries.size()); ++i)
      sequences.insert(ranking->entries[i].controls);
  }
  for (const std::size_t control : representative_controls(run.problem))
    sequences.insert(Sequence(run.stages(), control));
  return sequences;
}

/// Whether holding some control meets a rare reward, which the best sequence's paths could not
/// show.
bool finds_rare_reward(const Run& run, double best_cost, std::size_t trajectories) {
  if (run.controls() == 1 || CostRange(run.problem).total().low >= std::min(0.0, best_cost))
    return false;
  return std::ranges::any_of(representative_controls(run.problem), [&](std::size_t control) {
    try {
      const Assessment held = assess(run, {.open_loop = {control}}, trajectories, Leaps::Keep);
      return held.has_rare_costs && held.cost.mean < held.plain.cost.mean;
    } catch (const InputError&) {
      return false;  // A control need not make sense when it is held throughout.
    }
  });
}

CheckedRanking check_ranking(const Run& run, const Solution& solution) {
  // Splitting does most of the work of these assessments, so they need few plain paths.
  constexpr std::size_t kCandidatePaths = 2048;
  const std::size_t paths =
      std::min(kCandidatePaths / 2, RankingEffort::light(run).affordable.value_or(kCandidatePaths));
  CheckedRanking checked{solution.open_loop};
  try {
    const Assessment best =
        assess(run, {.open_loop = solution.open_loop.best().controls}, paths, Leaps::Keep);
    checked.check.bias = best.cost.bias;
    checked.check.has_rare_costs =
        best.has_rare_costs || finds_rare_reward(run, best.cost.mean, kCandidatePaths / 8);
    checked.check.has_late_costs = best.has_late_costs;
    if (!checked.check.has_rare_costs && !best.has_late_costs) return checked;
  } catch (const InfiniteCost&) {
    checked.check.has_late_costs = true;
  } catch (const Explosion&) {
    // Another candidate may be sound.
  }
  std::vector<RankedSequence>& entries = checked.ranking.entries;
  std::map<Sequence, double> biases;
  std::exception_ptr first_failure;
  entries.clear();
  for (const Sequence& controls : candidates(run, solution)) {
    try {
      const auto [mean, error, bias] = assess(run, {.open_loop = controls}, kCandidatePaths).cost;
      constexpr double kCount = kCandidatePaths;
      entries.push_back(
          {controls, {kCount, mean, error * error * kCount * (kCount - 1), mean, mean}});
      biases[controls] = bias;
    } catch (const InputError&) {
      if (!first_failure) first_failure = std::current_exception();
    }
  }
  if (entries.empty()) std::rethrow_exception(first_failure);
  sort_by_cost(entries);
  checked.ranking.exhaustive = run.controls() == 1;
  checked.check.bias = biases.at(checked.ranking.best().controls);
  return checked;
}

}  // namespace

void solve_ode(const Run& run, Method method, Solution& solution) {
  // This many points draw a smooth curve in the report.
  constexpr std::size_t kPathPoints = 250;
  run.progress().begin("ode");
  try {
    solution.ode = resume_or_compute(run, kOdeRankingStep, [&] {
      return rank_by_ode(run, builds_on_ranking(method) ? RankingEffort::full(run, method)
                                                        : RankingEffort::light_for_ode(run));
    });
    shorten(solution.ode, kRankingLength);
    if (run.problem.horizon.is_infinite()) {
      const double left_out = add_ode_tails(run.problem, solution.ode);
      if (method == Method::Ode) solution.figures["tail_bound"] = left_out;
    }
    solution.ode_path = LimitOde(run.problem)
                            .trace(solution.ode.best().controls,
                                   std::max<std::size_t>(kPathPoints / run.stages(), 1));
  } catch (const InputError& error) {
    if (method == Method::Ode) throw;
    solution.ode = {};
    solution.warnings.push_back(
        fmt::format("there is no ODE cost to compare with: {}", error.what()));
  }
}

void solve_open_loop(const Run& run, Method method, Solution& solution) {
  run.progress().begin("ranking");
  const RankingEffort effort =
      builds_on_ranking(method) ? RankingEffort::full(run, method) : RankingEffort::light(run);

  solution.open_loop = resume_or_compute(
      run, kOpenLoopRankingStep, [&] { return rank_by_simulation(run, effort, solution.ode); });
  shorten(solution.open_loop, std::max(kRankingLength, effort.places));
  run.progress().begin("rare costs");
  CheckedRanking checked =
      resume_or_compute(run, "open-loop check", [&] { return check_ranking(run, solution); });
  solution.open_loop = std::move(checked.ranking);
  solution.open_loop_check = checked.check;
}

}  // namespace jumpctl::core
