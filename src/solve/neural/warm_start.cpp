#include "solve/neural/warm_start.hpp"

#include <algorithm>
#include <cmath>

#include "policy/network/known_costs.hpp"
#include "simulate/streams.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {
namespace {

float draw_with_deviation(double deviation, Stream& random) {
  return static_cast<float>(std::sqrt(12.0) * deviation * (unit_interval(next_word(random)) - 0.5));
}

Network fresh_network(NetworkShape shape, Stream& random) {
  Network network{shape, Floats(shape.weights())};
  for (const Layer layer : {shape.first(), shape.second()}) {
    // Each unit's input then varies by about 1, which is the width of the ramp's bend.
    const double deviation = 1 / std::sqrt(static_cast<double>(layer.rows));
    for (std::size_t i = layer.start; i < layer.end(); ++i)
      network.weights[i] =
          draw_with_deviation(i < layer.at(layer.rows - 1) ? deviation : 1, random);
  }
  return network;
}

/// Makes a network read z in place of `stretch` z + `shift`, for one feature.
void substitute_feature(Network& network, std::size_t feature, double stretch, double shift) {
  const NetworkShape& shape = network.shape;
  for (const auto& [layer, row] :
       {std::pair(shape.first(), feature), std::pair(shape.last(), shape.width + feature)}) {
    for (std::size_t column = 0; column < layer.columns; ++column) {
      float& weight = network.weights[layer.at(row, column)];
      network.weights[layer.at(layer.rows - 1, column)] += static_cast<float>(shift) * weight;
      weight *= static_cast<float>(stretch);
    }
  }
}

}  // namespace

Numbers spreads_of_variables(const Problem& problem, const std::vector<Numbers>& stages) {
  Numbers spreads;
  for (std::size_t s = problem.counts(); s < problem.species.size(); ++s) {
    Moments values;
    for (const Numbers& states : stages) {
      for (std::size_t i = s; i < states.size(); i += problem.species.size()) values.add(states[i]);
    }
    // The rounding errors of a constant are no signal.
    constexpr double kMinShare = 1e-8;
    const double spread = std::max(values.deviation(), kMinShare * std::fabs(values.mean));
    spreads.push_back(spread > 0 ? spread : 1);
  }
  return spreads;
}

Standardisation standardise(const Numbers& counts, std::size_t species,
                            std::span<const double> variable_spreads) {
  // Within a stage, a variable is resolved to this share of its spread over all stages.
  constexpr double kMinSpreadShare = 0.25;
  // This is the standard deviation of the square root of a Poisson count.
  constexpr double kMinRootDeviation = 0.5;
  // Sums are taken about the first state, so that large counts cost no precision.
  const auto feature = [&](std::size_t first, std::size_t i) {
    return i < species ? counts[first + i] : signed_root(counts[first + i - species]);
  };
  Numbers origins;
  for (std::size_t i = 0; i < 2 * species; ++i)
    origins.push_back(counts.empty() ? 0 : feature(0, i));
  Numbers sums(2 * species);
  Numbers squares(2 * species);
  for (std::size_t first = 0; first < counts.size(); first += species) {
    for (std::size_t i = 0; i < 2 * species; ++i) {
      const double gap = feature(first, i) - origins[i];
      sums[i] += gap;
      squares[i] += gap * gap;
    }
  }
  const std::size_t rows = std::max<std::size_t>(counts.size() / species, 1);
  const auto states = static_cast<double>(rows);
  Standardisation features;
  for (std::size_t i = 0; i < 2 * species; ++i) {
    const double mean = origins[i] + sums[i] / states;
    const double variance = (squares[i] - sums[i] * sums[i] / states) / std::max(states - 1, 1.0);
    double floor = kMinRootDeviation * (i < species ? std::sqrt(std::fabs(mean) + 1) : 1);
    if (const std::size_t first = species - variable_spreads.size(); i % species >= first) {
      floor = kMinSpreadShare * variable_spreads[i % species - first];
      if (i >= species) floor /= 2 * std::sqrt(floor + mean * mean);
    }
    features.centres.push_back(mean);
    features.scales.push_back(1 / std::sqrt(std::max(variance, floor * floor)));
  }
  return features;
}

StageNetworks fresh_networks(const Factors& factors, Standardisation features, std::size_t width,
                             std::uint64_t seed) {
  Stream random = open_stream({seed, Purpose::Training}, 0);
  const std::size_t count = features.scales.size();
  StageNetworks networks{factors.factoring(), std::move(features)};
  networks.value = fresh_network({count, width, 1}, random);
  networks.advantage =
      fresh_network({count, width, factors.all_levels() + couplings_of(factors)}, random);
  networks.omits_stage_cost = has_stepping_stage_cost(factors.problem());
  networks.loadings.resize(factors.all_levels() * couplings_of(factors));
  // The loadings start small, so that inputs interact only where the samples show it.
  constexpr double kFirstLoading = 0.1;
  for (float& loading : networks.loadings)
    loading = draw_with_deviation(kFirstLoading / std::sqrt(static_cast<double>(factors.count())),
                                  random);
  return networks;
}

StageNetworks carry_over(StageNetworks networks, Standardisation features) {
  // In standard deviations of the old states, and as a factor of their spread.
  constexpr double kMaxShift = 1;
  constexpr double kMaxStretch = 1.5;
  const Standardisation& old = networks.features;
  for (std::size_t i = 0; i < old.scales.size(); ++i) {
    const double stretch =
        std::clamp(old.scales[i] / features.scales[i], 1 / kMaxStretch, kMaxStretch);
    const double shift = (features.centres[i] - old.centres[i]) * old.scales[i];
    for (Network* network : {&networks.value, &networks.advantage})
      substitute_feature(*network, i, stretch, std::fabs(shift) <= kMaxShift ? shift : 0);
  }
  networks.features = std::move(features);
  return networks;
}

}  // namespace jumpctl::core
