// Work that can be split over ranks without changing a bit of its result.
#pragma once

#include <cstddef>
#include <functional>
#include <limits>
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

/// Chunks are sized by the clock, so what a unit yields must not depend on the rest of its chunk.
struct Job {
  std::size_t units = 0;
  std::size_t min_chunk = 1;  ///< Fewer units would not fill the vector lanes.
  std::size_t max_chunk = std::numeric_limits<std::size_t>::max();  ///< This bounds the memory.
  /// Runs on any rank.
  std::function<Numbers(Range units)> compute;
  /// Runs on the master, for each chunk in the order of the units. `total` starts empty.
  std::function<void(Numbers& total, Range units, const Numbers& part)> fold = append;
  bool quiet = false;  ///< The job is too small to show as progress.
};

/// Steps that all ranks take together, as a stencil's are.
struct Lockstep {
  std::size_t steps = 0;
  std::size_t stride = 1;  ///< Steps between chances to save or stop.
  std::size_t ranks_at_work = 1;
  /// Every rank gets the whole state, which starts empty, and returns the whole next one. It must
  /// not throw on bad input, since the other ranks would be left waiting.
  std::function<Numbers(const Numbers& state, Range steps)> advance;
};

}  // namespace jumpctl::core
