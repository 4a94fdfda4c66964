#include "model/cost_range.hpp"

#include <algorithm>
#include <map>

#include "model/decisions.hpp"
#include "model/limits.hpp"
#include "model/timeline.hpp"

namespace jumpctl::core {
namespace {

using Weights = std::map<std::size_t, double>;

double weighted_change(const Weights& weights, const Reaction& reaction) {
  double change = 0;
  for (const auto& [species, number] : reaction.equation.jump) {
    if (const auto found = weights.find(species); found != weights.end())
      change += found->second * static_cast<double>(number);
  }
  return change;
}

/// Looks for a weighted total that contains `species` and that no reaction raises: whenever one
/// would, what it consumes is given the weight that makes up for it. The search can miss such a
/// total, which only loosens the bound.
std::optional<Weights> total_that_never_rises(const Problem& problem, std::size_t species) {
  constexpr int kMaxAdjustments = 64;
  Weights weights{{species, 1}};
  for (int adjustment = 0; adjustment < kMaxAdjustments; ++adjustment) {
    const auto raising = std::find_if(
        problem.reactions.begin(), problem.reactions.end(),
        [&](const Reaction& reaction) { return weighted_change(weights, reaction) > 0; });
    if (raising == problem.reactions.end()) return weights;
    const std::vector<Molecules>& jump = raising->equation.jump;
    const auto consumed = std::find_if(jump.begin(), jump.end(),
                                       [](const Molecules& change) { return change.number < 0; });
    if (consumed == jump.end()) break;
    const double rise = weighted_change(weights, *raising);
    weights[consumed->species] -= rise / static_cast<double>(consumed->number);
  }
  return std::nullopt;
}

Enclosure hull_of(Enclosure a, Enclosure b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// Returns `sum` plus `factor` times `term`. A factor that has underflowed is still positive.
Enclosure add_scaled(Enclosure sum, double factor, Enclosure term) {
  const auto scaled = [&](double end) { return std::isinf(end) ? end : factor * end; };
  return {sum.low + scaled(term.low), sum.high + scaled(term.high)};
}

}  // namespace

std::vector<Enclosure> count_ranges(const Problem& problem) {
  std::vector<bool> assigned(problem.species.size());
  for (const std::size_t species : problem.assigned_species()) assigned[species] = true;
  const std::vector<double> start = problem.start();
  std::vector<Enclosure> ranges;
  for (std::size_t s = 0; s < start.size(); ++s) {
    ranges.push_back({problem.species[s].min, problem.species[s].max});
    const std::optional<Weights> weights = total_that_never_rises(problem, s);
    if (!weights || problem.species[s].is_variable()) continue;
    double total = 0;
    for (const auto& [species, weight] : *weights) {
      total += weight * start[species];
      if (assigned[species]) total = kInfinity;
    }
    ranges[s].high = std::min(ranges[s].high, std::ceil(total / weights->at(s)));
  }
  return ranges;
}

Enclosure enclose_cost(const Problem& problem, const Expression& cost,
                       std::vector<Enclosure> counts) {
  for (Enclosure& count : counts) {
    count.low = std::max(count.low, -limits::kCount);
    count.high = std::max(count.low, std::min(count.high, limits::kCount));
  }
  Enclosure range{kInfinity, -kInfinity};
  for (Region& region : parameter_regions(problem, cost, counts)) {
    if (!problem.lists_every_decision) region.inputs = input_ranges(problem);
    range = hull_of(range, enclose_tightly(cost, region));
  }
  return range;
}

CostRange::Parts CostRange::enclose_costs(const Problem& problem, std::vector<Enclosure> counts,
                                          double cap) {
  for (Enclosure& count : counts) {
    if (std::isinf(count.low)) count.low = -cap;
    if (std::isinf(count.high)) count.high = std::max(count.low, cap);
  }
  const std::vector<double>& times = problem.horizon.times;
  const Region at_end{counts,
                      problem.scope(std::nullopt, {}, times.back()).parameters,
                      problem.size,
                      {times.back(), times.back()}};
  return {enclose_cost(problem, problem.costs.running, counts),
          enclose_cost(problem, problem.costs.stage, counts),
          enclose_tightly(problem.costs.terminal, at_end)};
}

// Infinite ranges would make even X^2 - X unbounded below. So the counts are capped, and an end
// that still moves as the cap is raised to the limit of all counts is taken to be infinite.
CostRange::CostRange(const Problem& problem) {
  constexpr double kLowerCap = limits::kCount / 1e3;
  constexpr double kSettledShare = 1e-2;
  const std::vector<Enclosure> counts = count_ranges(problem);
  const Parts nearer = enclose_costs(problem, counts, kLowerCap);
  Parts costs = enclose_costs(problem, counts, limits::kCount);
  for (const auto part : {&Parts::running, &Parts::stage, &Parts::terminal}) {
    const auto [low, high] = nearer.*part;
    const double slack = kSettledShare * std::min(high - low, std::max(std::fabs(low), 1.0));
    if ((costs.*part).low < low - slack) (costs.*part).low = -kInfinity;
    if ((costs.*part).high > high + kSettledShare * (high - low)) (costs.*part).high = kInfinity;
  }
  accumulate(problem.horizon, costs);
}

CostRange::CostRange(const Problem& problem, const std::vector<Enclosure>& counts) {
  accumulate(problem.horizon, enclose_costs(problem, counts, limits::kCount));
}

void CostRange::accumulate(const Horizon& horizon, const Parts& costs) {
  const std::size_t stages = horizon.tables();
  const auto whole_stage = [&](std::size_t stage) {
    return add_scaled(costs.stage, horizon.length(stage), costs.running);
  };
  from_stage_.resize(stages + 1);
  from_within_.resize(stages);
  from_stage_.back() =
      horizon.is_infinite()
          ? add_scaled({}, horizon.weight(1) / (1 - horizon.weight(1)), whole_stage(0))
          : add_scaled({}, horizon.weight(stages), costs.terminal);
  for (std::size_t stage = stages; stage-- > 0;) {
    const Enclosure later = from_stage_[stage + 1];
    from_stage_[stage] = add_scaled(later, horizon.weight(stage), whole_stage(stage));
    from_within_[stage] = add_scaled(later, horizon.weight(stage) * horizon.length(stage),
                                     hull_of(costs.running, {}));
  }
}

}  // namespace jumpctl::core
