#include "parallel/decomposition.hpp"

#include "support.hpp"

namespace jumpctl::core {
namespace {

/// The points of a triangle, which no grid of equal boxes would share out evenly.
Numbers triangle(int side) {
  Numbers coordinates;
  for (int x = 0; x < side; ++x) {
    for (int y = 0; x + y < side; ++y)
      append(coordinates, {}, {static_cast<double>(x), static_cast<double>(y)});
  }
  return coordinates;
}

TEST(Decomposition, GivesTilesEqualSharesAndCutsAlongBothAxes) {
  const Numbers coordinates = triangle(300);
  const Decomposition parts({coordinates, {1, 1}}, 1, {6, 4});
  ASSERT_EQ(parts.tiles(), 24);
  std::vector<double> sizes(parts.tiles());
  for (std::size_t point = 0; point < parts.points().size(); ++point) ++sizes[parts.tile_of(point)];
  EXPECT_LE(std::ranges::max(sizes) - std::ranges::min(sizes), 1);
  for (std::size_t tile = 0; tile < parts.tiles(); ++tile) {
    const Extent reach = parts.reach_of({tile, tile + 1});
    EXPECT_LT(reach.high[0] - reach.low[0], 200);
    EXPECT_LT(reach.high[1] - reach.low[1], 200);
  }
}

TEST(Decomposition, GivesATileAllThatItsStepsBetweenTwoExchangesReach) {
  const Numbers coordinates = triangle(120);
  const Decomposition parts({coordinates, {2, 1}}, 1, {3, 2});
  ASSERT_GT(parts.tiles(), 1);
  const auto depth = static_cast<double>(parts.depth());
  for (std::size_t point = 0; point < parts.points().size(); ++point) {
    const Extent reach = parts.reach_of({parts.tile_of(point), parts.tile_of(point) + 1});
    const State own = parts.points()[point];
    for (const double sign : {-1, 1})
      ASSERT_TRUE(reach.contains(Numbers{own[0] + sign * 2 * depth, own[1] + sign * depth}));
  }
}

TEST(Decomposition, SharesOutTheTasksWhereThePointsAreFew) {
  const Numbers coordinates = triangle(50);
  const Decomposition parts({coordinates, {1, 1}}, 8, {1, 8});
  EXPECT_EQ(parts.tiles(), 1);
  EXPECT_EQ(parts.groups(), 8);
}

}  // namespace
}  // namespace jumpctl::core
