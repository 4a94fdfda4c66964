// One step of a uniformized chain, on the vector units.
//
// In a set's lexicographic order, a reaction moves a run of neighbouring states by the same number
// of places, whatever the set's shape. So the matrix is cut into slices of a few rows, and each
// slice is stored by its diagonals, which need no gathers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "parallel/job.hpp"

namespace jumpctl::core {

/// A slice is four of the widest vectors, which share the work of finding each diagonal. Taller
/// slices would more often span two runs, and need the diagonals of both.
inline constexpr std::size_t kSliceRows = 32;

/// Computes out = in + sum over diagonals of probability * (in at the offset - in) + sum over
/// sources of weight * values. In this form the probability of staying put needs no array.
struct StencilStep {
  /// The diagonals of one slice.
  struct Slice {
    std::uint32_t first;
    std::uint32_t last;
  };
  struct Source {
    const double* values;
    double weight;
  };
  static constexpr std::size_t kMaxSources = 3;

  const double* in;
  double* out;
  const Slice* slices;
  const std::int32_t* offsets;  ///< By diagonal.
  const double* probabilities;  ///< By diagonal, then row.
  std::span<const Source> sources;
};

/// The `cells` must be whole slices. A cell's result does not depend on the range that it is
/// computed in.
void apply_stencil(const StencilStep& step, Range cells);

}  // namespace jumpctl::core
