#include "solve/exact/implicit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "solve/exact/resolvent.hpp"

namespace jumpctl::core {
namespace {

/// With R = 1 / (1 - g z), exp(z) is R times the sum of L_k(1 / g) (1 - R)^k, where L_k are the
/// Laguerre polynomials. Eight terms are L-stable for g from 0.157 to 0.234 (Hairer and Wanner,
/// Solving Ordinary Differential Equations II, section IV.6).
constexpr std::size_t kTerms = 8;
constexpr double kPole = 0.2;
/// Most chains have settled by this many steps.
constexpr double kUsualSteps = 16;

constexpr std::array<double, kTerms> laguerre_values(double x) {
  std::array<double, kTerms> values{1, 1 - x};
  for (std::size_t k = 1; k + 1 < kTerms; ++k) {
    const auto n = static_cast<double>(k);
    values.at(k + 1) = ((2 * n + 1 - x) * values.at(k) - n * values.at(k - 1)) / (n + 1);
  }
  return values;
}

double price_of_steps(const ChainShape& shape, double steps) {
  // The elimination is vectorised, while each addition of a substitution waits for the last.
  constexpr double kSecondsPerElimination = 4e-10;
  constexpr double kSecondsPerSubstitution = 1.5e-9;
  // The rest of a solve takes as long as a band of this width.
  constexpr double kOverheadWidth = 5;
  const auto width = static_cast<double>(shape.bandwidth);
  return static_cast<double>(shape.states) *
         (width * width * kSecondsPerElimination +
          steps * kTerms * 2 * (width + kOverheadWidth) * kSecondsPerSubstitution);
}

/// The costs become two more unknowns, the constant 1 and the time to go, so that the equation is
/// homogeneous.
struct Augmented {
  Numbers values;
  double one = 1;
  double time_to_go = 0;
};

Numbers take_steps(const Generator& generator, double length, const IntervalCosts& costs,
                   Boundary boundary, Direction direction, std::size_t steps) {
  constexpr std::array kCoefficients = laguerre_values(1 / kPole);
  const double h = kPole * length / static_cast<double>(steps);
  const Resolvent resolvent(generator.matrix, generator.bandwidth, boundary, h);
  const auto resolve = [&](Augmented& y) {
    y.time_to_go += h * y.one;
    for (std::size_t i = 0; i < costs.running.size(); ++i)
      y.values[i] += h * y.one * costs.running[i];
    for (std::size_t i = 0; i < costs.slope.size(); ++i)
      y.values[i] += h * (y.one * length - y.time_to_go) * costs.slope[i];
    direction == Direction::Forward ? resolvent.apply_transposed(y.values)
                                    : resolvent.apply(y.values);
  };
  Augmented y{costs.at_end};
  y.values.resize(generator.matrix.size());
  Augmented resolved;
  for (std::size_t step = 0; step < steps; ++step) {
    Augmented sum{Numbers(y.values.size()), 0};
    for (std::size_t k = kTerms; k-- > 0;) {
      resolved = sum;
      if (k + 1 < kTerms) resolve(resolved);
      const double coefficient = kCoefficients.at(k);
      for (std::size_t i = 0; i < y.values.size(); ++i)
        sum.values[i] += coefficient * y.values[i] - resolved.values[i];
      sum.one += coefficient * y.one - resolved.one;
      sum.time_to_go += coefficient * y.time_to_go - resolved.time_to_go;
    }
    resolve(sum);
    y = std::move(sum);
  }
  return std::move(y.values);
}

double largest_size(const Numbers& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::fabs(value));
  return largest;
}

/// The finer result's error is about a hundredth of the difference.
bool have_settled(const Numbers& coarse, const Numbers& fine, double scale) {
  constexpr double kRelative = 1e-7;
  constexpr double kOfScale = 1e-12;
  return std::equal(coarse.begin(), coarse.end(), fine.begin(), [&](double a, double b) {
    return std::fabs(a - b) <= kRelative * std::fabs(b) + kOfScale * scale;
  });
}

}  // namespace

double price_of_implicit(const ChainShape& shape) {
  // This keeps the factors within 400 MB.
  constexpr std::size_t kMaxBandEntries = 50'000'000;
  if (shape.states * 2 * shape.bandwidth > kMaxBandEntries) return kInfinity;
  double price = 0;
  for (int steps = 2; steps <= kUsualSteps; steps *= 2) price += price_of_steps(shape, steps);
  return price;
}

std::optional<Numbers> integrate_implicitly(const Generator& generator, double length,
                                            const IntervalCosts& costs, Boundary boundary,
                                            Direction direction, double core_seconds) {
  // With more steps, rounding would outweigh the tolerance.
  constexpr std::size_t kMaxSteps = 1U << 14U;
  const ChainShape shape{generator.matrix.size(), generator.top_rate, generator.bandwidth};
  Numbers coarse;
  for (std::size_t steps = 2; steps <= kMaxSteps; steps *= 2) {
    if ((core_seconds -= price_of_steps(shape, static_cast<double>(steps))) < 0) break;
    Numbers fine = take_steps(generator, length, costs, boundary, direction, steps);
    // Where all paths are absorbed, the result is nothing but the rounding error of the input.
    const double scale = std::max(largest_size(fine), largest_size(costs.at_end));
    if (!coarse.empty() && have_settled(coarse, fine, scale)) return fine;
    coarse = std::move(fine);
  }
  return std::nullopt;
}

}  // namespace jumpctl::core
