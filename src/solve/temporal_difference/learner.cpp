#include "solve/temporal_difference/learner.hpp"

#include <cmath>

#include "simulate/streams.hpp"

namespace jumpctl::core {
namespace {

/// A count that varies by less than this is resolved by its other features.
constexpr double kMinDeviation = 4;

}  // namespace

Learner Learner::untrained(const Problem& problem, std::size_t width, std::size_t walkers,
                           std::uint64_t seed) {
  const ValueShape shape{problem.species.size(), width};
  Learner learner{{shape, Floats(shape.last().end()), problem.start(), Numbers(shape.species),
                   problem.start()}};
  ValueNetwork& network = learner.network;
  for (const Reaction& reaction : problem.reactions) {
    for (const Molecules& change : reaction.equation.jump)
      network.scales[change.species] = 1 / kMinDeviation;
  }
  Stream stream = open_stream({.seed = seed, .purpose = Purpose::Weights}, 0);
  for (const Layer layer : {shape.first(), shape.second()}) {
    for (std::size_t i = layer.start; i < layer.end(); ++i) {
      constexpr double kBiasVariance = 0.25;
      const double variance =
          i < layer.at(layer.rows - 1) ? 1 / static_cast<double>(layer.rows) : kBiasVariance;
      network.weights[i] =
          static_cast<float>(std::sqrt(3 * variance) * (2 * unit_interval(next_word(stream)) - 1));
    }
  }
  for (std::size_t walker = 0; walker < walkers; ++walker)
    append(learner.walkers, {}, problem.start());
  return learner;
}

void Learner::rescale(const Problem& problem, const Census& census) {
  // The squares' weights then stay about as large as the other weights.
  constexpr double kUnitsPerDeviation = 30;
  constexpr double kTailDeviations = 5;
  constexpr double kMinUnit = 0.3;
  const Layer first = network.shape.first();
  const Layer last = network.shape.last();
  const std::span<float> weights = network.weights;
  const auto is_zero = [](float weight) { return weight == 0; };
  const bool has_learnt = !std::ranges::all_of(weights.subspan(last.start), is_zero);
  for (std::size_t s = 0; s < network.shape.species; ++s) {
    if (network.scales[s] == 0) continue;
    const double shift = census.counts[s] / census.time;
    const double variance = census.squares[s] / census.time - shift * shift;
    const double scale = 1 / std::sqrt(std::max(variance, kMinDeviation * kMinDeviation));
    for (std::size_t unit = 0; has_learnt && unit < first.columns; ++unit) {
      float& weight = weights[first.at(kFeaturesPerSpecies * s, unit)];
      weights[first.at(first.rows - 1, unit)] +=
          static_cast<float>(weight * shift * network.scales[s]);
      weight *= static_cast<float>(network.scales[s] / scale);
    }
    network.centres[s] += shift;
    network.scales[s] = scale;
    // Counts that end this close above their mean may have been held there by the guard itself.
    const bool is_crowded = (census.highest[s] - network.centres[s]) * scale < kTailDeviations;
    network.ceilings[s] =
        std::max(census.highest[s] * (is_crowded ? 2 : 1), problem.species[s].start);
  }
  const double level = problem.horizon.target ? census.value / census.time : 0;
  const double unit = std::max(std::hypot(level, scales.value) / kUnitsPerDeviation,
                               kMinUnit * scales.cost * scales.reaction);
  for (float& weight : weights.subspan(last.start))
    weight = static_cast<float>(weight * network.unit / unit);
  network.unit = unit;
  network.guard = kUnitsPerDeviation * unit;
}

}  // namespace jumpctl::core
