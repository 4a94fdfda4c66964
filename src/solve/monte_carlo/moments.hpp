#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace jumpctl::core {

/// Costs that differ by less than this share are the same but for rounding.
inline constexpr double kResolution = 1e-11;

/// A running mean and variance, by the numerically stable updates of Welford (1962) and of Chan,
/// Golub and LeVeque (1983).
struct Moments {
  double count = 0;
  double mean = 0;
  double squares = 0;  ///< The sum of squared deviations from the mean.
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  void add(double value) { merge({1, value, 0, value, value}); }

  void merge(const Moments& other) {
    if (other.count == 0) return;
    const double gap = other.mean - mean;
    const double share = other.count / (count + other.count);
    squares += other.squares + gap * gap * count * share;
    mean += gap * share;
    count += other.count;
    min = std::min(min, other.min);
    max = std::max(max, other.max);
  }

  [[nodiscard]] double variance() const { return count > 1 ? squares / (count - 1) : 0; }
  [[nodiscard]] double deviation() const { return std::sqrt(variance()); }
  [[nodiscard]] double standard_error() const {
    return count > 1 ? std::sqrt(variance() / count) : 0;
  }
};

}  // namespace jumpctl::core
