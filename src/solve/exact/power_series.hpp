// Sums series in the powers of uniformized chains, on all cores, by Horner's rule.
#pragma once

#include <optional>

#include "solve/exact/tile_stencil.hpp"

namespace jumpctl::core {

/// The sum over k below `length` of P^k times a weighted sum of the `terms`.
struct PowerSeries {
  using Weights = std::array<double, StencilStep::kMaxSources>;

  const std::vector<std::optional<TileStencil>>& chain;  ///< P, by tile.
  std::size_t task = 0;                                  ///< It decides the group of threads.
  std::array<Numbers, StencilStep::kMaxSources> terms;   ///< Parts; an empty one stands for 0.
  std::size_t length = 0;
  std::function<Weights(std::size_t k)> weights;
};

/// Returns the part of each sum. Every rank must call this, with the same series.
std::vector<Numbers> sum_series(const Domain& domain, std::vector<PowerSeries> series,
                                Boundary boundary);

}  // namespace jumpctl::core
