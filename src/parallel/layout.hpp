#pragma once

#include <cstddef>

namespace jumpctl::core {

/// The cores of a run. Every rank has the same number of threads.
struct Layout {
  std::size_t ranks = 1;
  std::size_t threads = 1;

  [[nodiscard]] std::size_t cores() const { return ranks * threads; }
};

}  // namespace jumpctl::core
