// The vector kernels of a dense network, in single precision.
//
// A vector's lanes are neighbouring columns, and each sum runs over its terms in order. So the bits
// are the same for every vector width.
#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <span>
#include <vector>

namespace jumpctl::core {

/// The floats in a cache line and in the widest vector. Rows are padded to a multiple of this.
inline constexpr std::size_t kFloatsPerLine = 16;

constexpr std::size_t padded(std::size_t columns) {
  return (columns + kFloatsPerLine - 1) / kFloatsPerLine * kFloatsPerLine;
}

using Floats =
    std::vector<float, boost::alignment::aligned_allocator<float, kFloatsPerLine * sizeof(float)>>;

/// Aligned rows, of which the first `columns` are used. That number must be padded.
struct Panel {
  float* data;
  std::size_t rows;
  std::size_t columns;
  std::size_t stride;
};

/// A matrix that is read one entry at a time, so it may be a transpose.
struct Strided {
  const float* data;
  std::size_t row_stride;
  std::size_t column_stride;
};

/// Sets `product` to `left` times `right`, which has `depth` aligned rows of the product's columns.
void multiply(Strided left, const float* right, std::size_t depth, Panel product);

/// Replaces each z by (z + sqrt(z^2 + 1)) / 2, a smooth ramp that needs no mathematical library.
void activate(Panel values);

/// Multiplies each of the `errors` by the ramp's slope, given the ramp's `values` in rows of
/// `stride`.
void scale_by_slopes(Panel errors, const float* values, std::size_t stride);

/// One step of Adam (Kingma and Ba, ICLR 2015), whose corrections for bias are folded into the
/// `rate`.
struct AdamStep {
  float rate;
  float first_decay;
  float second_decay;
  float floor;  ///< Added to the root of the second moment.
};

/// Replaces the `gradient` by the step that it calls for. All three have the same padded length.
void turn_into_steps(const AdamStep& adam, Floats& gradient, Floats& first_moments,
                     Floats& second_moments);

/// Subtracts the `steps`, and then moves each weight toward 0 by `threshold`, but not past it.
void take_steps(const float* steps, float threshold, std::span<float> weights);

}  // namespace jumpctl::core
