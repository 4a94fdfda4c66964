#include "solve/fixed_point.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace jumpctl::core {
namespace {

double dot(const Numbers& a, const Numbers& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double length_of(const Numbers& vector) { return std::sqrt(dot(vector, vector)); }

Numbers plus_multiple(Numbers sum, double factor, const Numbers& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
  return sum;
}

Numbers divided(Numbers vector, double divisor) {
  for (double& entry : vector) entry /= divisor;
  return vector;
}

/// The least-squares problem of GMRES, kept triangular by Givens rotations.
class KrylovFit {
 public:
  explicit KrylovFit(double residual) : right_{residual} {}

  /// Takes the next column of the Hessenberg matrix.
  void add(Numbers column) {
    const std::size_t k = columns_.size();
    const auto rotate = [&](std::size_t j, Numbers& entries) {
      const auto [cosine, sine] = rotations_[j];
      const double upper = entries[j];
      entries[j] = cosine * upper + sine * entries[j + 1];
      entries[j + 1] = cosine * entries[j + 1] - sine * upper;
    };
    for (std::size_t j = 0; j < k; ++j) rotate(j, column);
    const double radius = std::hypot(column[k], column[k + 1]);
    rotations_.emplace_back(column[k] / radius, column[k + 1] / radius);
    rotate(k, column);
    right_.push_back(0);
    rotate(k, right_);
    columns_.push_back(std::move(column));
  }

  [[nodiscard]] double residual() const { return std::fabs(right_.back()); }

  [[nodiscard]] Numbers coefficients() const {
    Numbers solution(right_.begin(), right_.end() - 1);
    for (std::size_t k = solution.size(); k-- > 0;) {
      solution[k] /= columns_[k][k];
      for (std::size_t j = 0; j < k; ++j) solution[j] -= columns_[k][j] * solution[k];
    }
    return solution;
  }

 private:
  std::vector<Numbers> columns_;
  std::vector<std::pair<double, double>> rotations_;
  Numbers right_;
};

}  // namespace

Numbers approach_fixed_point(const std::function<Numbers(const Numbers&)>& map, Numbers guess,
                             double reduction) {
  // The basis takes up to 400 MB, but a cycle of very few vectors would stall.
  constexpr std::size_t kMaxNumbers = 50'000'000;
  constexpr std::size_t kMinVectors = 10;
  constexpr std::size_t kMaxVectors = 1100;
  // A residual of this share of the solution is rounding error.
  constexpr double kRoundingShare = 1e-15;
  const std::size_t vectors =
      std::min(guess.size(), std::clamp(kMaxNumbers / guess.size(), kMinVectors, kMaxVectors));
  const Numbers image = map(guess);
  const Numbers residual = plus_multiple(image, -1, guess);
  // The map's linear part is a difference of two images, which keeps its digits at this scale.
  const double scale = std::max(length_of(guess), length_of(image));
  const double goal = std::max(reduction * length_of(residual), kRoundingShare * scale);
  if (length_of(residual) <= goal) return guess;

  std::vector<Numbers> basis{divided(residual, length_of(residual))};
  KrylovFit fit(length_of(residual));
  while (true) {
    const Numbers moved = plus_multiple(map(plus_multiple(guess, scale, basis.back())), -1, image);
    Numbers next = plus_multiple(basis.back(), -1 / scale, moved);
    Numbers column;
    for (const Numbers& earlier : basis) {
      column.push_back(dot(next, earlier));
      next = plus_multiple(std::move(next), -column.back(), earlier);
    }
    const double length = column.emplace_back(length_of(next));
    fit.add(std::move(column));
    if (fit.residual() <= goal || basis.size() == vectors) break;
    basis.push_back(divided(std::move(next), length));
  }
  const Numbers coefficients = fit.coefficients();
  for (std::size_t k = 0; k < basis.size(); ++k)
    guess = plus_multiple(std::move(guess), coefficients[k], basis[k]);
  return guess;
}

}  // namespace jumpctl::core
