#include "solve/exact/poisson_weights.hpp"

#include <algorithm>
#include <numeric>

namespace jumpctl::core {

// The weights are built outward from the mode and then normalised, since exp(-mean) underflows (Fox
// and Glynn, Commun. ACM 31, 440, 1988).
PoissonWeights::PoissonWeights(double mean) : first_(static_cast<std::size_t>(mean)), exactly_{1} {
  // This is relative to the mode's weight of 1. It is far below the rounding error of a double,
  // because a rare event with a huge cost may need an unusual number of steps.
  constexpr double kNegligible = 1e-30;
  for (; first_ > 0 && exactly_.back() > kNegligible; --first_)
    exactly_.push_back(exactly_.back() * static_cast<double>(first_) / mean);
  std::reverse(exactly_.begin(), exactly_.end());
  while (exactly_.back() > kNegligible)
    exactly_.push_back(exactly_.back() * mean / static_cast<double>(end()));
  const double total = std::accumulate(exactly_.begin(), exactly_.end(), 0.0);
  for (double& weight : exactly_) weight /= total;
  more_than_.resize(exactly_.size());
  std::exclusive_scan(exactly_.rbegin(), exactly_.rend(), more_than_.rbegin(), 0.0);
}

}  // namespace jumpctl::core
