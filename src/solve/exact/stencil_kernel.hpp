// One step of a uniformized chain, on the vector units.
#pragma once

#include <cstddef>
#include <span>

#include "parallel/job.hpp"

namespace jumpctl::core {

/// Computes out = in + sum over moves of probability * (target - in) + sum over sources of weight *
/// values. All arrays are indexed by cell. In this form the probability of staying put needs no
/// array.
struct StencilStep {
  struct Move {
    const double* probability;
    const double* target;
  };
  struct Source {
    const double* values;
    double weight;
  };

  const double* in;
  double* out;
  std::span<const Move> moves;
  std::span<const Source> sources;
};

/// A cell's result does not depend on the range that it is computed in.
void apply_stencil(const StencilStep& step, Range cells);

}  // namespace jumpctl::core
