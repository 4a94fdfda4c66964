#include "parallel/decomposition.hpp"

#include <cmath>
#include <numeric>

namespace jumpctl::core {
namespace {

/// On a smaller tile, a halo exchange takes longer than the work that another core would save.
constexpr std::size_t kMinTile = 1024;
/// An exchange takes about as long as one step on this many points, beside its copying.
constexpr double kPointsPerExchange = 3000;
constexpr std::size_t kMaxDepth = 64;

Extent extent_of(const PointSet& set, std::span<const PointIndex> points) {
  const std::size_t axes = set.radii.size();
  Extent extent{Numbers(axes, HUGE_VAL), Numbers(axes, -HUGE_VAL)};
  for (const PointIndex point : points) {
    for (std::size_t axis = 0; axis < axes; ++axis) {
      extent.low[axis] = std::min(extent.low[axis], set[point][axis]);
      extent.high[axis] = std::max(extent.high[axis], set[point][axis]);
    }
  }
  return extent;
}

/// The axis that takes the most steps to cross. A cut across the first keeps the runs of points
/// long, which the vector units like, so that one counts double.
std::size_t longest_axis(const Extent& extent, const Numbers& radii) {
  const auto steps_along = [&](std::size_t axis) {
    return (axis == 0 ? 2 : 1) * (extent.high[axis] - extent.low[axis]) /
           std::max(radii[axis], 1.0);
  };
  std::size_t longest = 0;
  for (std::size_t axis = 1; axis < radii.size(); ++axis) {
    if (steps_along(axis) > steps_along(longest)) longest = axis;
  }
  return longest;
}

}  // namespace

bool Extent::contains(std::span<const double> point) const {
  for (std::size_t axis = 0; axis < point.size(); ++axis) {
    if (point[axis] < low[axis] || point[axis] > high[axis]) return false;
  }
  return true;
}

bool Extent::overlaps(const Extent& other) const {
  for (std::size_t axis = 0; axis < low.size(); ++axis) {
    if (other.high[axis] < low[axis] || other.low[axis] > high[axis]) return false;
  }
  return true;
}

Decomposition::Decomposition(PointSet points, std::size_t tasks, Layout layout)
    : points_(std::move(points)), tile_of_(points_.size()) {
  choose_counts(tasks, layout);
  std::vector<PointIndex> all(points_.size());
  std::iota(all.begin(), all.end(), 0);
  bisect(all, {0, tiles()});
  choose_depth();
}

void Decomposition::choose_counts(std::size_t tasks, Layout layout) {
  // A tile's ghost cells and exchanges cost about this many times the root of its points.
  constexpr double kEdgeCost = 24;
  const bool can_cut = std::ranges::any_of(
      points_.radii, [](double radius) { return radius > 0 && std::isfinite(radius); });
  const std::size_t max_tiles = can_cut ? std::max<std::size_t>(points_.size() / kMinTile, 1) : 1;
  double best = HUGE_VAL;
  for (std::size_t groups = 1; groups <= std::min(tasks, layout.threads); ++groups) {
    // Ranks come first, since they also share the memory.
    const std::size_t ranks = std::min(layout.ranks, max_tiles);
    const std::size_t tiles = std::min(layout.threads / groups, max_tiles / ranks);
    const double size = static_cast<double>(points_.size()) / static_cast<double>(ranks * tiles);
    const std::size_t turns = (tasks + groups - 1) / groups;
    const double time =
        static_cast<double>(turns) * (size + (ranks * tiles > 1 ? kEdgeCost * std::sqrt(size) : 0));
    // Waking threads for a tiny set would take longer than its steps.
    if (time >= best || (groups > 1 && points_.size() * tasks < groups * kMinTile)) continue;
    best = time;
    std::tie(ranks_, tiles_, groups_) = std::tuple(ranks, tiles, groups);
  }
}

void Decomposition::bisect(std::span<PointIndex> points, Range tiles) {
  Extent extent = extent_of(points_, points);
  if (tiles.size() == 1) {
    for (const PointIndex point : points) tile_of_[point] = static_cast<std::uint32_t>(tiles.first);
    extents_.push_back(std::move(extent));
    return;
  }
  const std::size_t together = tiles.size() > tiles_ ? tiles_ : 1;
  const std::size_t lower = tiles.size() / together / 2 * together;
  const std::size_t cut = points.size() * lower / tiles.size();
  const std::size_t axis = longest_axis(extent, points_.radii);
  std::ranges::nth_element(
      points, points.begin() + static_cast<std::ptrdiff_t>(cut), {},
      [&](PointIndex point) { return std::pair(points_[point][axis], point); });
  bisect(points.first(cut), {tiles.first, tiles.first + lower});
  bisect(points.subspan(cut), {tiles.first + lower, tiles.last});
}

// Ghost cells are computed by their neighbours too, while exchanges and memory traffic fall as
// 1 / depth.
void Decomposition::choose_depth() {
  // A pass through memory takes about this share of a step's time, and copying a ghost cell so
  // many.
  constexpr double kMemoryShare = 0.5;
  constexpr double kStepsPerCopy = 2;
  const Extent whole = widened({0, tiles()}, 0);
  const double size = static_cast<double>(points_.size()) / static_cast<double>(tiles());
  double best = HUGE_VAL;
  for (std::size_t depth = 1; depth <= kMaxDepth; depth += (depth + 1) / 2) {
    double cells = 0;
    for (std::size_t tile = 0; tile < tiles(); ++tile) {
      const Extent wide = widened({tile, tile + 1}, depth);
      double volume = size;
      for (std::size_t axis = 0; axis < whole.low.size(); ++axis) {
        volume *= (std::min(wide.high[axis], whole.high[axis]) -
                   std::max(wide.low[axis], whole.low[axis]) + 1) /
                  (extents_[tile].high[axis] - extents_[tile].low[axis] + 1);
      }
      cells += volume / static_cast<double>(tiles());
    }
    const double time =
        cells + (kPointsPerExchange + kMemoryShare * size + kStepsPerCopy * (cells - size)) /
                    static_cast<double>(depth);
    if (time >= best) break;
    best = time;
    depth_ = depth;
  }
}

Extent Decomposition::widened(Range tiles, std::size_t steps) const {
  Extent extent = extents_[tiles.first];
  for (std::size_t axis = 0; axis < extent.low.size(); ++axis) {
    for (const Extent& own : std::span(extents_).subspan(tiles.first, tiles.size())) {
      extent.low[axis] = std::min(extent.low[axis], own.low[axis]);
      extent.high[axis] = std::max(extent.high[axis], own.high[axis]);
    }
    const double margin = steps == 0 ? 0 : static_cast<double>(steps) * points_.radii[axis];
    extent.low[axis] -= margin;
    extent.high[axis] += margin;
  }
  return extent;
}

std::vector<PointIndex> Decomposition::points_in(const Extent& extent) const {
  std::size_t point = 0;
  for (std::size_t end = points_.size(); point < end;) {
    const std::size_t middle = (point + end) / 2;
    points_[middle][0] < extent.low[0] ? point = middle + 1 : end = middle;
  }
  std::vector<PointIndex> found;
  for (; point < points_.size() && points_[point][0] <= extent.high[0]; ++point) {
    if (extent.contains(points_[point])) found.push_back(static_cast<PointIndex>(point));
  }
  return found;
}

}  // namespace jumpctl::core
