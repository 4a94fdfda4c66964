// Keeps a block's lanes busy: takes out each path that stops, and puts the next in its place.
#pragma once

#include <hwy/aligned_allocator.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "simulate/kernels/rows.hpp"
#include "simulate/paths.hpp"

namespace jumpctl::core {

class LanePool {
 public:
  static constexpr std::size_t kMaxLanes = 64;

  /// Every path of `queue` must have time left, and steps left before its pause.
  LanePool(PathBatch& batch, std::span<const PathIndex> queue, double max_steps);

  /// The number of paths in lanes and in the queue, or 0 once any path has met a fault.
  [[nodiscard]] std::size_t remaining() const;

  /// Lays out a block of `width` lanes and fills it, keeping the paths of any earlier block.
  double* open(const Memory& memory, std::size_t width,
               std::span<const Memory::ConstantRow> more_constants = {});

  /// Takes out the paths of the `stopped` lanes, a bit each, and refills those lanes.
  void exchange(std::uint64_t stopped);

  [[nodiscard]] std::uint64_t busy_lanes() const { return busy_; }

  /// The path, if any, whose rates or cost are not finite, or which has taken too many steps.
  /// A path whose population passes its limit is no fault, and comes back with no time left.
  [[nodiscard]] std::optional<PathIndex> fault() const { return fault_; }

 private:
  double& cell(Row row, std::size_t lane) { return cells_[row * width_ + lane]; }
  void put(std::size_t lane, PathIndex index);
  void take(std::size_t lane);

  PathBatch& batch_;
  std::span<const PathIndex> queue_;
  double max_steps_;
  hwy::AlignedFreeUniquePtr<double[]> cells_;
  std::size_t width_ = 0;
  std::array<PathIndex, kMaxLanes> occupant_{};
  std::uint64_t busy_ = 0;
  std::optional<PathIndex> fault_;
};

}  // namespace jumpctl::core
