#include "solve/exact/tile_stencil.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

/// A run has enough cells to outweigh the call to the kernel, and leaves most of the cache for the
/// cells that its later steps trail over.
constexpr std::size_t kRunCells = 1024;
/// About how many cells of all the stencil's arrays fit in a level-2 cache.
constexpr std::size_t kCellsInCache = 8000;
/// Memory traffic falls with the steps that a run takes at once, so this many pay even where a wide
/// stencil overflows the cache.
constexpr std::size_t kMinStepsInCache = 8;

constexpr auto kReflecting = static_cast<std::size_t>(Boundary::Reflecting);
constexpr auto kAbsorbing = static_cast<std::size_t>(Boundary::Absorbing);

std::size_t whole_slices(std::size_t cells) {
  return (cells + kSliceRows - 1) / kSliceRows * kSliceRows;
}

std::int32_t offset_between(std::size_t from, std::size_t to) {
  return static_cast<std::int32_t>(to) - static_cast<std::int32_t>(from);
}

}  // namespace

AlignedArray aligned_array(std::size_t length) {
  AlignedArray array = hwy::AllocateAligned<double>(length + 1);
  if (!array) throw std::bad_alloc();
  return array;
}

TileStencil::TileStencil(const RateMatrix& matrix, double rate, const Tile& tile)
    : radius_(whole_slices(std::max<std::size_t>(matrix.bandwidth(), 1))),
      end_(radius_ + whole_slices(matrix.size())),
      own_{place_of(tile.own.front() / kSliceRows * kSliceRows),
           place_of(whole_slices(tile.own.back() + 1))} {
  list_diagonals(matrix);
  fill_diagonals(matrix, rate);
}

// The diagonals are sorted, so a cell adds up its jumps in the same order on any tile.
void TileStencil::list_diagonals(const RateMatrix& matrix) {
  for (auto& slices : slices_) slices.resize(end_ / kSliceRows);
  for (std::size_t top = 0; top < matrix.size(); top += kSliceRows) {
    std::vector<std::int32_t> offsets;
    bool leaks = false;
    for (std::size_t row = top; row < std::min(top + kSliceRows, matrix.size()); ++row) {
      leaks = leaks || matrix.leak[row] != 0;
      for (const RateMatrix::Jump& jump : matrix.row(row)) {
        const std::int32_t offset = offset_between(row, jump.target);
        if (std::ranges::find(offsets, offset) == offsets.end()) offsets.push_back(offset);
      }
    }
    std::ranges::sort(offsets);
    const auto first = static_cast<std::uint32_t>(offsets_.size());
    const auto close = [&](std::size_t boundary) {
      slices_.at(boundary)[place_of(top) / kSliceRows] = {
          first, static_cast<std::uint32_t>(offsets_.size())};
    };
    offsets_.insert(offsets_.end(), offsets.begin(), offsets.end());
    close(kReflecting);
    if (leaks) offsets_.push_back(offset_between(place_of(top), end_));
    close(kAbsorbing);
  }
}

void TileStencil::fill_diagonals(const RateMatrix& matrix, double rate) {
  probabilities_ = aligned_array(offsets_.size() * kSliceRows);
  std::fill_n(probabilities_.get(), offsets_.size() * kSliceRows, 0.0);
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    const auto [first, last] = slices_[kReflecting][place_of(row) / kSliceRows];
    const auto add = [&](std::size_t diagonal, double more) {
      probabilities_[diagonal * kSliceRows + row % kSliceRows] += more / rate;
    };
    for (const RateMatrix::Jump& jump : matrix.row(row)) {
      std::size_t diagonal = first;
      while (offsets_[diagonal] != offset_between(row, jump.target)) ++diagonal;
      add(diagonal, jump.rate);
    }
    if (matrix.leak[row] != 0) add(last, matrix.leak[row]);
  }
}

Range TileStencil::widened(std::size_t steps) const {
  return {own_.first - std::min(own_.first - radius_, steps * radius_),
          std::min(end_, own_.last + steps * radius_)};
}

// Each step of a run trails the step before by the stencil radius. It therefore reads only values
// that are already computed, and overwrites only those that no later run needs.
void TileStencil::advance(std::size_t steps,
                          const std::function<void(std::size_t, Range)>& apply) const {
  const std::size_t in_cache = std::max((kCellsInCache - kRunCells) / radius_, kMinStepsInCache);
  for (std::size_t first = 0; first < steps; first += in_cache) {
    const std::size_t count = std::min(in_cache, steps - first);
    const Range all = widened(steps - 1 - first);
    for (std::size_t front = all.first; front < all.last + count * radius_; front += kRunCells) {
      for (std::size_t step = 0; step < count; ++step) {
        const Range needed = widened(steps - 1 - first - step);
        const auto trailing = [&](std::size_t place) {
          return std::clamp(place - std::min(place, step * radius_), needed.first, needed.last);
        };
        const Range places{trailing(front), trailing(front + kRunCells)};
        if (places.size() > 0) apply(first + step, places);
      }
    }
  }
}

}  // namespace jumpctl::core
