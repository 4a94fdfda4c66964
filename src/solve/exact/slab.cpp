#include "solve/exact/slab.hpp"

#include <algorithm>

#include "solve/exact/stencil_kernel.hpp"

namespace jumpctl::core {
namespace {

/// On a smaller slab, a halo exchange takes longer than the work that another rank would save.
constexpr std::size_t kMinSlab = 2048;
/// Ghost cells are computed by both neighbours, so a halo is kept to this fraction of a slab.
constexpr std::size_t kCellsPerGhostCell = 8;
/// A tile has enough cells to outweigh the call to the kernel, and leaves most of the cache for the
/// cells that its later steps trail over.
constexpr std::size_t kTile = 1024;
/// About how many cells of all the stencil's arrays fit in a level-2 cache.
constexpr std::size_t kCellsInCache = 8000;
/// Exchanges and memory traffic fall as 1 / depth. So a depth of 8 pays even where a wide stencil
/// overflows the cache, and little is left to gain past 64.
constexpr std::size_t kMinCacheDepth = 8;
constexpr std::size_t kMaxDepth = 64;

std::size_t whole_slices(std::size_t cells) {
  return (cells + kSliceRows - 1) / kSliceRows * kSliceRows;
}

}  // namespace

std::size_t Slab::ranks_used(std::size_t ranks, std::size_t cells, std::size_t radius) {
  return std::clamp<std::size_t>(
      whole_slices(cells) / (std::max(radius, kMinSlab) + 2 * kSliceRows), 1, ranks);
}

Slab::Slab(Communicator& comm, std::size_t cells, std::size_t radius)
    : comm_(comm),
      cells_(whole_slices(cells)),
      radius_(whole_slices(std::max<std::size_t>(radius, 1))) {
  const std::size_t used = ranks();
  if (comm.rank() >= used) return;
  own_ = {whole_slices(cells * comm.rank() / used), whole_slices(cells * (comm.rank() + 1) / used)};
  const std::size_t for_cache =
      std::clamp((kCellsInCache - kTile) / radius_, kMinCacheDepth, kMaxDepth);
  depth_ = std::clamp<std::size_t>(cells / used / (kCellsPerGhostCell * radius_), 1, for_cache);
  ghost_cells_ = depth_ * radius_;
  length_ = own_.size() + 2 * ghost_cells_;
}

Range Slab::widened(std::size_t steps) const {
  if (own_.size() == 0) return {};
  return {own_.first - std::min(own_.first, steps * radius_),
          std::min(cells_, own_.last + steps * radius_)};
}

// Each step of a tile trails the step before by the stencil radius. It therefore reads only values
// that are already computed, and overwrites only those that no later tile needs.
void Slab::advance(std::size_t steps, const std::function<void(std::size_t, Range)>& apply) const {
  const Range all = widened(steps - 1);
  for (std::size_t front = all.first; front < all.last + steps * radius_; front += kTile) {
    for (std::size_t step = 0; step < steps; ++step) {
      const Range needed = widened(steps - 1 - step);
      const auto trailing = [&](std::size_t cell) {
        return local(std::clamp(cell - std::min(cell, step * radius_), needed.first, needed.last));
      };
      const Range cells{trailing(front), trailing(front + kTile)};
      if (cells.size() > 0) apply(step, cells);
    }
  }
}

void Slab::exchange_halos(double* values) const {
  const std::span<double> all(values, length_);
  Halo below;
  Halo above;
  if (own_.first > 0) below = {all.subspan(ghost_cells_, ghost_cells_), all.first(ghost_cells_)};
  if (own_.size() > 0 && own_.last < cells_)
    above = {all.subspan(own_.size(), ghost_cells_), all.last(ghost_cells_)};
  comm_.exchange_halos(below, above);
}

void Slab::scatter(const Numbers& whole, double* values) const {
  const Range cells = widened(depth_);
  if (!whole.empty() && cells.size() > 0)
    std::copy_n(&whole[cells.first], cells.size(), values + local(cells.first));
}

Numbers Slab::assemble(const double* values) const {
  return comm_.concatenate({values + ghost_cells_, values + ghost_cells_ + own_.size()});
}

}  // namespace jumpctl::core
