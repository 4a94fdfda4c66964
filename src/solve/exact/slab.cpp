#include "solve/exact/slab.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

/// Below this, a trade takes longer than the steps that it saves.
constexpr std::size_t kLeastSlab = 2048;
/// Margins are computed twice, so together they are at most this fraction of a slab.
constexpr std::size_t kSlabPerMargin = 8;
constexpr std::size_t kTile = 1024;
/// About what a level-2 cache holds of all the arrays.
constexpr std::size_t kCellsInCache = 4000;
constexpr std::size_t kLeastCacheDepth = 8;
constexpr std::size_t kMostDepth = 64;

}  // namespace

std::size_t Slab::ranks_used(std::size_t ranks, std::size_t cells, std::size_t reach) {
  return std::clamp<std::size_t>(cells / std::max(reach, kLeastSlab), 1, ranks);
}

Slab::Slab(Team& team, std::size_t cells, std::size_t reach)
    : team_(team), cells_(cells), reach_(std::max<std::size_t>(reach, 1)) {
  const std::size_t used = ranks();
  if (team.rank() >= used) return;
  own_ = {cells * team.rank() / used, cells * (team.rank() + 1) / used};
  const std::size_t for_cache =
      std::clamp((kCellsInCache - kTile) / reach_, kLeastCacheDepth, kMostDepth);
  depth_ = std::clamp<std::size_t>(cells / used / (kSlabPerMargin * reach_), 1, for_cache);
  margin_ = depth_ * reach_;
  length_ = own_.size() + 2 * margin_;
}

Range Slab::widened(std::size_t steps) const {
  if (own_.size() == 0) return {};
  return {own_.first - std::min(own_.first, steps * reach_),
          std::min(cells_, own_.last + steps * reach_)};
}

// Each step of a tile trails the one before by the reach. So it reads only what is already there,
// and overwrites only what no later tile needs.
void Slab::advance(std::size_t steps, const std::function<void(std::size_t, Range)>& apply) const {
  const Range all = widened(steps - 1);
  for (std::size_t front = all.first; front < all.last + steps * reach_; front += kTile) {
    for (std::size_t step = 0; step < steps; ++step) {
      const Range needed = widened(steps - 1 - step);
      const auto trailing = [&](std::size_t cell) {
        return local(std::clamp(cell - std::min(cell, step * reach_), needed.first, needed.last));
      };
      const Range cells{trailing(front), trailing(front + kTile)};
      if (cells.size() > 0) apply(step, cells);
    }
  }
}

void Slab::trade(double* values) const {
  const std::span<double> all(values, length_);
  Border below;
  Border above;
  if (own_.first > 0) below = {all.subspan(margin_, margin_), all.first(margin_)};
  if (own_.size() > 0 && own_.last < cells_)
    above = {all.subspan(own_.size(), margin_), all.last(margin_)};
  team_.trade(below, above);
}

void Slab::scatter(const Numbers& whole, double* values) const {
  const Range cells = widened(depth_);
  if (!whole.empty() && cells.size() > 0)
    std::copy_n(&whole[cells.first], cells.size(), values + local(cells.first));
}

Numbers Slab::assemble(const double* values) const {
  return team_.concatenate({values + margin_, values + margin_ + own_.size()});
}

}  // namespace jumpctl::core
