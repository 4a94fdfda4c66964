// Work that can be split over ranks without changing a bit of its result.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <vector>

namespace jumpctl::core {

using Numbers = std::vector<double>;

/// From `first` up to, but without, `last`.
struct Range {
  std::size_t first = 0;
  std::size_t last = 0;

  [[nodiscard]] std::size_t size() const { return last - first; }
};

inline void append(Numbers& total, Range /*units*/, const Numbers& part) {
  total.insert(total.end(), part.begin(), part.end());
}

/// Chunks are sized by the clock, so what a unit yields must not depend on the rest of its chunk.
struct Job {
  std::size_t units = 0;
  std::size_t least_chunk = 1;  ///< Fewer units would not fill the vector lanes.
  std::size_t most_chunk = std::numeric_limits<std::size_t>::max();  ///< Bounds the memory.
  /// Runs on any rank.
  std::function<Numbers(Range units)> compute;
  /// Runs on the master, for each chunk in the order of the units. `total` starts empty.
  std::function<void(Numbers& total, Range units, const Numbers& part)> fold = append;
  bool quiet = false;  ///< Too small a share of the work to show as progress.
};

}  // namespace jumpctl::core
