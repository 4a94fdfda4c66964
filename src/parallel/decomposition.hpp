// Shares out a stencil on a set of lattice points. Recursive coordinate bisection (Berger and
// Bokhari, IEEE Trans. Comput. 36, 570, 1987) cuts the points into a region for each rank, and that
// into tiles. Where several independent stencils, called tasks, use the same points, a rank's
// threads form groups that each take some of the tasks, on fewer and larger tiles.
#pragma once

#include <cstdint>

#include "parallel/job.hpp"
#include "parallel/layout.hpp"

namespace jumpctl::core {

using PointIndex = std::uint32_t;

struct PointSet {
  std::span<const double> coordinates;  ///< A row for each point, in lexicographic order.
  Numbers radii;  ///< How far one step of the stencil reaches along each axis. It may be infinite.

  [[nodiscard]] std::size_t size() const { return coordinates.size() / radii.size(); }
  std::span<const double> operator[](std::size_t point) const {
    return coordinates.subspan(point * radii.size(), radii.size());
  }
};

/// A box, with both ends included.
struct Extent {
  Numbers low;
  Numbers high;

  [[nodiscard]] bool contains(std::span<const double> point) const;
  [[nodiscard]] bool overlaps(const Extent& other) const;
};

/// Every rank makes the same one. Tiles are numbered through all ranks.
class Decomposition {
 public:
  /// The coordinates must outlive this.
  Decomposition(PointSet points, std::size_t tasks, Layout layout);

  [[nodiscard]] const PointSet& points() const { return points_; }
  /// Few points leave the later ranks empty, and some threads idle.
  [[nodiscard]] std::size_t ranks() const { return ranks_; }
  [[nodiscard]] std::size_t tiles_per_rank() const { return tiles_; }
  [[nodiscard]] std::size_t groups() const { return groups_; }
  [[nodiscard]] std::size_t tiles() const { return ranks_ * tiles_; }
  [[nodiscard]] std::size_t cores() const { return tiles() * groups_; }
  /// A tile has enough ghost cells for this many steps between two halo exchanges.
  [[nodiscard]] std::size_t depth() const { return depth_; }

  [[nodiscard]] Range tiles_of(std::size_t rank) const {
    return {rank * tiles_, (rank + 1) * tiles_};
  }
  [[nodiscard]] std::size_t tile_of(std::size_t point) const { return tile_of_[point]; }
  [[nodiscard]] std::size_t rank_of(std::size_t point) const { return tile_of_[point] / tiles_; }

  /// The box around the points of these tiles and their ghost cells.
  [[nodiscard]] Extent reach_of(Range tiles) const { return widened(tiles, depth_); }
  /// In rising order.
  [[nodiscard]] std::vector<PointIndex> points_in(const Extent& extent) const;

 private:
  void choose_counts(std::size_t tasks, Layout layout);
  void bisect(std::span<PointIndex> points, Range tiles);
  void choose_depth();
  [[nodiscard]] Extent widened(Range tiles, std::size_t steps) const;

  PointSet points_;
  std::size_t ranks_ = 1;
  std::size_t tiles_ = 1;
  std::size_t groups_ = 1;
  std::size_t depth_ = 1;
  std::vector<std::uint32_t> tile_of_;
  std::vector<Extent> extents_;  ///< By tile.
};

}  // namespace jumpctl::core
