// Work that can be split over ranks and threads without changing a bit of its result.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace jumpctl::core {

using Numbers = std::vector<double>;

/// The units from `first` up to, but without, `last`.
struct Range {
  std::size_t first = 0;
  std::size_t last = 0;

  [[nodiscard]] std::size_t size() const { return last - first; }
};

inline void append(Numbers& total, Range /*units*/, const Numbers& part) {
  total.insert(total.end(), part.begin(), part.end());
}

/// Takes the row `later` into the row of the units just before it.
using Merge = std::function<void(std::span<double> earlier, std::span<const double> later)>;

/// Pieces are sized by the clock, so what a unit yields must not depend on the rest of its piece.
struct Job {
  std::size_t units = 0;
  std::size_t min_chunk = 1;  ///< Fewer units would not fill the vector lanes.
  std::size_t max_chunk = std::numeric_limits<std::size_t>::max();  ///< This bounds the memory.
  /// Runs on any rank, and on several threads at once.
  std::function<Numbers(Range units)> compute;
  /// Runs on the master, for each chunk in the order of the units. `total` starts empty.
  std::function<void(Numbers& total, Range units, const Numbers& part)> fold = append;
  /// Stands in place of `fold` where every unit yields a row of the same length, and the result is
  /// one such row. The ranks then do most of the merging, as pairwise.hpp describes.
  Merge merge;
  bool quiet = false;  ///< The job is too small to show as progress.

  /// The fewest units that are computed together.
  [[nodiscard]] std::size_t grain() const {
    return std::max<std::size_t>(std::min(min_chunk, max_chunk), 1);
  }
  [[nodiscard]] std::size_t grains_in(std::size_t count) const {
    return (count + grain() - 1) / grain();
  }
};

/// Steps that all ranks take together, as a stencil's are. The state is spread over the ranks, and
/// comes together only to be kept.
struct Lockstep {
  std::size_t steps = 0;
  std::size_t stride = 1;  ///< Steps between chances to save or stop.
  /// It must not throw on bad input, since the other ranks would be left waiting.
  std::function<void(Range steps)> advance;
  /// Every rank calls these. Only the master gets the whole state, or gives it.
  std::function<Numbers()> collect;
  std::function<void(const Numbers& state)> restore;
};

}  // namespace jumpctl::core
