#include "solve/neural/emphasis.hpp"

#include <algorithm>

#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {

Numbers emphasis_of(std::span<const double> values) {
  // Where most states have one value, the usual spread is this share of the standard deviation.
  constexpr double kMinSpread = 0.05;
  Numbers weights(values.begin(), values.end());
  const auto quartile = [&](std::size_t which) {
    const auto place = weights.begin() + static_cast<std::ptrdiff_t>(which * weights.size() / 4);
    std::ranges::nth_element(weights, place);
    return *place;
  };
  Moments moments;
  for (const double value : values) moments.add(value);
  const double median = quartile(2);
  const double spread = std::max(2 * (median - quartile(1)), kMinSpread * moments.deviation());
  double total = 0;

  for (std::size_t i = 0; i < values.size(); ++i)
    total += weights[i] =
        values[i] > median && spread > 0 ? spread / (spread + values[i] - median) : 1;
  for (double& weight : weights) weight *= static_cast<double>(weights.size()) / total;
  return weights;
}

}  // namespace jumpctl::core
