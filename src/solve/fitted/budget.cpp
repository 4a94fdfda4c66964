#include "solve/fitted/budget.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "policy/local_fit.hpp"

namespace jumpctl::core {
namespace {

/// The first round samples where the open loop goes. The next two sample where a feedback policy
/// goes, which moves less with each round.
constexpr std::size_t kRounds = 3;
/// The last round's work in SSA events, which is about a second of simulation on one core. It
/// applies to two species, `kUsualStages` and `kUsualControls`, and grows with the square root of
/// each: linear growth would make large problems slow, and none would starve their stages.
constexpr double kLastRoundWork = 1e8;
/// These only fix the size of problem that gets `kLastRoundWork`; they are not tuned apart from it.
constexpr double kUsualStages = 4;
constexpr double kUsualControls = 3;

/// Bounds on the paths of a stage and control. The lower keeps about 6 paths a state where paths
/// are costly, and the upper keeps the regression from dominating where they are cheap.
constexpr double kMinPaths = 3000;
constexpr double kMaxPaths = 100'000;
/// A stage has this many states times the square root of its paths. More work thus buys both denser
/// states, which cuts the bias of the fit, and more paths at each, which cuts its noise.
constexpr double kStatesPerRoot = 10;
/// An earlier round has these shares of the last one's states, and of its paths for each state. Two
/// such rounds add half to the work.
constexpr double kEarlyStates = 0.5;
constexpr double kEarlySamples = 0.5;
/// Where a stage has very few states, this many paths each already bring the standard error under
/// 1% of the standard deviation.
constexpr double kMaxSamples = 16'384;

/// The states with the smallest action gaps, this share of all, get `kCloseFactor` times the paths,
/// since noise flips their decisions first. The others still keep about 40% of the paths, which the
/// fit of the value needs.
constexpr double kCloseShare = 1.0 / 3;
constexpr double kCloseFactor = 3;

/// The same relative accuracy takes paths in proportion to the relative variance.
double noise_factor(const Moments& costs) {
  // A squared coefficient of variation up to this gets the normal budget. The cap keeps a cost
  // whose mean is near 0 from asking for unbounded work.
  constexpr double kUsualVariance = 0.5;
  constexpr double kMaxFactor = 10;
  if (costs.variance() == 0) return 1;
  return std::clamp(costs.variance() / (kUsualVariance * costs.mean * costs.mean), 1.0, kMaxFactor);
}

/// How much more the second-best control costs than the best. Controls that tie count as one.
double action_gap(const LocalFit& fit, State state) {
  std::vector<double> q(fit.controls());
  fit.predict(state, q);
  std::sort(q.begin(), q.end());
  const auto second =
      std::find_if(q.begin(), q.end(), [&](double value) { return !is_tie(value, q.front()); });
  return second == q.end() ? kInfinity : *second - q.front();
}

}  // namespace

std::vector<RoundBudget> plan_rounds(const Problem& problem, double path_work,
                                     const Moments& path_costs) {
  const FittedSettings& settings = problem.settings.fitted;
  const std::size_t rounds = settings.rounds.value_or(kRounds);
  // An infinite horizon is cut at the weight 1e-6, and each round continues from the last one's
  // values. So the rounds together sweep half of its stages, which leaves out 1e-3 of the weight.
  const std::size_t all_stages = problem.horizon.stages();
  const std::size_t swept =
      problem.horizon.is_infinite() ? (all_stages + 2 * rounds - 1) / (2 * rounds) : all_stages;
  const auto stages = static_cast<double>(swept);
  const auto controls = static_cast<double>(problem.decisions.size());
  // The work stops growing at 8 species, where it has doubled.
  const auto species = static_cast<double>(std::clamp<std::size_t>(problem.species.size(), 2, 8));
  const double work =
      kLastRoundWork * std::sqrt(stages / kUsualStages * controls / kUsualControls * species / 2);
  const double paths =
      problem.settings.solver.effort * noise_factor(path_costs) *
      std::clamp(work / (stages * controls *
                         (path_work / static_cast<double>(all_stages) + kPathOverhead)),
                 kMinPaths, kMaxPaths);

  RoundBudget last{
      settings.states.value_or(static_cast<std::size_t>(kStatesPerRoot * std::sqrt(paths))), paths,
      settings.samples, swept};
  RoundBudget early = last;
  early.states =
      static_cast<std::size_t>(std::ceil(kEarlyStates * static_cast<double>(last.states)));
  early.paths *= kEarlyStates * kEarlySamples;
  if (early.samples) *early.samples *= kEarlySamples;
  std::vector<RoundBudget> budgets(rounds - 1, early);
  budgets.push_back(last);
  return budgets;
}

std::vector<std::size_t> allot_samples(const RoundBudget& budget, const VisitedStates& visited,
                                       const StageTable* previous) {
  const StateSet& states = *visited.states;
  std::vector<double> shares;
  for (const double visits : visited.visits) shares.push_back(std::sqrt(visits));
  if (previous != nullptr) {
    std::vector<double> action_gaps;
    for (std::size_t i = 0; i < states.size(); ++i)
      action_gaps.push_back(action_gap(*previous->fit, states[i]));
    std::vector<double> sorted = action_gaps;
    std::sort(sorted.begin(), sorted.end());
    const double close =
        sorted[static_cast<std::size_t>(kCloseShare * static_cast<double>(sorted.size()))];
    for (std::size_t i = 0; i < states.size(); ++i)
      shares[i] *= action_gaps[i] < close ? kCloseFactor : 1;
  }
  // Whatever the user asks of each state, a stage that has few still gets a useful number in all.
  const auto count = static_cast<double>(states.size());
  const double paths =
      budget.samples
          ? std::max(*budget.samples * count,
                     std::min(kMinPaths, *budget.samples * static_cast<double>(budget.states)))
          : std::min(budget.paths, kMaxSamples * count);
  const double unit = paths / std::accumulate(shares.begin(), shares.end(), 0.0);
  std::vector<std::size_t> samples;
  samples.reserve(shares.size());
  // A standard error needs at least two paths.
  for (const double share : shares)
    samples.push_back(static_cast<std::size_t>(std::max(2.0, std::round(unit * share))));
  return samples;
}

}  // namespace jumpctl::core
