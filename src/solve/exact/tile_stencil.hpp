// A uniformized chain on the cells of one tile, as the vector kernel takes it.
#pragma once

#include <hwy/aligned_allocator.h>

#include <array>

#include "solve/exact/generator.hpp"
#include "solve/exact/stencil_kernel.hpp"

namespace jumpctl::core {

using AlignedArray = hwy::AlignedFreeUniquePtr<double[]>;

/// Its entries are not set.
AlignedArray aligned_array(std::size_t length);

class TileStencil {
 public:
  /// `matrix` is on the tile's cells, and `rate` is the uniformization rate.
  TileStencil(const RateMatrix& matrix, double rate, const Tile& tile);

  /// An array of values has margins, which must stay 0. They stand for all that is outside the set.
  [[nodiscard]] std::size_t length() const { return end_ + radius_ + kSliceRows; }
  [[nodiscard]] std::size_t place_of(std::size_t cell) const { return radius_ + cell; }

  /// Calls `apply(step, places)` until so many `steps` have been taken on the tile's own cells. Two
  /// arrays suffice, read and written in turn. Each run of cells takes several steps while it is in
  /// the cache.
  void advance(std::size_t steps, const std::function<void(std::size_t, Range)>& apply) const;

  [[nodiscard]] StencilStep step(const double* in, double* out, Boundary boundary,
                                 std::span<const StencilStep::Source> sources) const {
    return {in,
            out,
            slices_.at(static_cast<std::size_t>(boundary)).data(),
            offsets_.data(),
            probabilities_.get(),
            sources};
  }

 private:
  void list_diagonals(const RateMatrix& matrix);
  void fill_diagonals(const RateMatrix& matrix, double rate);
  /// The places that the own cells depend on through so many steps.
  [[nodiscard]] Range widened(std::size_t steps) const;

  // These three are in whole slices.
  std::size_t radius_;
  std::size_t end_;
  Range own_;
  /// By `Boundary`. A slice's last diagonal is its leak, which a reflecting boundary leaves out.
  std::array<std::vector<StencilStep::Slice>, 2> slices_;
  std::vector<std::int32_t> offsets_;
  AlignedArray probabilities_;
};

}  // namespace jumpctl::core
