#include "solve/exact/kolmogorov.hpp"

namespace jumpctl::core {

double Kolmogorov::price_of_uniformization(double length) const {
  return Uniformizer::price(static_cast<double>(generator_.matrix.size()),
                            generator_.stencil_entries, generator_.top_rate * length);
}

bool Kolmogorov::is_stiff(double length) const {
  // Uniformization is exact, has a known price and uses every rank, so it gets this advantage.
  constexpr double kMinGain = 4;
  return kMinGain * price_of_implicit(generator_) < price_of_uniformization(length);
}

double Kolmogorov::price(double length) const {
  return is_stiff(length) ? price_of_implicit(generator_) : price_of_uniformization(length);
}

Numbers Kolmogorov::integrate(double length, const IntervalCosts& costs, Boundary boundary,
                              Direction direction) {
  if (is_stiff(length)) {
    const double alternative = price_of_uniformization(length);
    if (auto values = integrate_implicitly(run_.comm, generator_, length, costs, boundary,
                                           direction, alternative / 2))
      return std::move(*values);
    if (alternative > run_.problem.settings.exact.max_seconds) {
      refuse(run_.problem.where,
             "the implicit method does not settle on these {} states, and with rates up to {:.3g} "
             "uniformization would pass exact.max_seconds",
             generator_.matrix.size(), generator_.top_rate);
    }
  }
  if (!uniformizer_ || direction != direction_) {
    direction_ = direction;
    if (direction == Direction::Forward) {
      uniformizer_.emplace(run_, generator_, generator_.matrix.transposed());
    } else {
      uniformizer_.emplace(run_, generator_, generator_.matrix);
    }
  }
  return uniformizer_->integrate(length, costs, boundary);
}

Numbers Kolmogorov::backward(double length, const IntervalCosts& costs, Boundary boundary) {
  return integrate(length, costs, boundary, Direction::Backward);
}

// A state's probability changes by what flows in and out over the time spent, which saves a second
// integration. On a stiff chain those flows would cancel to nothing but rounding error.
Occupation Kolmogorov::forward(double length, const Numbers& start) {
  Occupation occupation{
      start, integrate(length, {.running = start}, Boundary::Absorbing, Direction::Forward)};
  if (is_stiff(length)) {
    occupation.at_end = integrate(length, {start}, Boundary::Absorbing, Direction::Forward);
    return occupation;
  }
  const RateMatrix& matrix = generator_.matrix;
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    occupation.at_end[i] -= matrix.leak[i] * occupation.time[i];
    for (const auto& [target, rate] : matrix.row(i)) {
      occupation.at_end[i] -= rate * occupation.time[i];
      occupation.at_end[target] += rate * occupation.time[i];
    }
  }
  return occupation;
}

}  // namespace jumpctl::core
