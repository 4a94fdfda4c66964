#include "policy/network/stage_networks.hpp"
#include "model/constraints.hpp"
#include "policy/network/known_costs.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

template <typename Visit>
void predict(const Network& network, const Standardisation& features, std::span<const State> states,
             const Visit& visit) {
  Propagation propagation(network.shape);
  for (std::size_t first = 0; first < states.size(); first += Propagation::kRows) {
    const std::size_t rows = std::min(Propagation::kRows, states.size() - first);
    for (std::size_t row = 0; row < rows; ++row)
      features.apply(states[first + row], propagation.features(row));
    propagation.forward(network.weights, rows);
    for (std::size_t row = 0; row < rows; ++row) visit(first + row, propagation.outputs(row));
  }
}

template <typename Values>
bool has_finite(const Values& values, std::size_t count) {
  return values.size() == count &&
         std::ranges::all_of(values, [](auto value) { return std::isfinite(value); });
}

}  // namespace

std::size_t couplings_of(const Factors& factors) {
  std::size_t varying = 0;
  for (std::size_t factor = 0; factor < factors.count(); ++factor)
    varying += factors.levels(factor) > 1 ? 1U : 0U;
  return varying > 1 ? kCouplings : 0;
}

std::vector<double> StageNetworks::values(std::span<const State> states) const {
  std::vector<double> result(states.size());
  predict(value, features, states, [&](std::size_t i, std::span<const float> outputs) {
    result[i] = value.offset + value.scale * outputs[0];
  });
  return result;
}

void StageNetworks::advantages(
    const Factors& factors, std::span<const State> states,
    const std::function<void(std::size_t, const LevelCosts&)>& visit) const {
  predict(advantage, features, states, [&](std::size_t i, std::span<const float> outputs) {
    visit(i, level_costs(factors, outputs, loadings));
  });
}

void StageNetworks::decide(
    const Factors& factors, std::size_t stage, std::span<const State> states,
    const std::function<void(std::size_t, const LevelCosts&, const Levels&)>& visit) const {
  // A float holds a sum of many such costs, and no output of a network comes near it.
  constexpr double kMaxKnown = 1e30;
  DecisionSearch search(factors);
  std::vector<double> known(omits_stage_cost ? factors.all_levels() : 0);
  predict(advantage, features, states, [&](std::size_t i, std::span<float> outputs) {
    if (omits_stage_cost) stage_cost_by_level(factors, stage, states[i], known);
    for (std::size_t level = 0; level < known.size(); ++level)
      outputs[level] += static_cast<float>(std::min(known[level] / advantage.scale, kMaxKnown));
    const LevelCosts costs = level_costs(factors, outputs, loadings);
    const Levels* best = search.cheapest(costs, stage, states[i]);
    if (best == nullptr) refuse_dead_end(factors.problem(), stage, states[i]);
    visit(i, costs, *best);
  });
}

bool StageNetworks::fits(const Problem& problem) const {
  const Factors factors(problem, factoring);
  const std::size_t count = 2 * problem.species.size();
  const auto has_outputs = [&](const Network& network, std::size_t outputs) {
    const std::size_t width = network.shape.width;
    return width > 0 && width == padded(width) &&
           network.shape == NetworkShape{count, width, outputs} &&
           has_finite(network.weights, network.shape.weights()) &&
           std::isfinite(network.offset + network.scale) && network.scale > 0;
  };
  return (problem.lists_every_decision || !factors.is_joint()) &&
         has_finite(features.centres, count) && has_finite(features.scales, count) &&
         has_outputs(value, 1) &&
         has_outputs(advantage, factors.all_levels() + couplings_of(factors)) &&
         has_finite(loadings, factors.all_levels() * couplings_of(factors));
}

}  // namespace jumpctl::core
