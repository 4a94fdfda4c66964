#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace jumpctl::core {

struct Neighbour {
  double squared_distance = 0;
  std::size_t index = 0;

  friend bool operator<(const Neighbour& a, const Neighbour& b) {
    return a.squared_distance < b.squared_distance ||
           (a.squared_distance == b.squared_distance && a.index < b.index);
  }
};

/// A k-d tree. Among points at the same distance the lower index comes first, so results do not
/// depend on how the tree was built.
class NeighbourIndex {
 public:
  /// `points` has a row for each point, and must outlive the index.
  NeighbourIndex(std::span<const double> points, std::size_t dimensions);
  NeighbourIndex(NeighbourIndex&&) noexcept;
  NeighbourIndex& operator=(NeighbourIndex&&) noexcept;
  ~NeighbourIndex();

  /// Fills `found` with the nearest points within `squared_radius`, nearest first, and returns the
  /// part that it filled.
  std::span<Neighbour> search(std::span<const double> query, double squared_radius,
                              std::span<Neighbour> found) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace jumpctl::core
