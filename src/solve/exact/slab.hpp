// One rank's contiguous part of a state set's cells, and the order in which the stencil passes over
// it.
#pragma once

#include <functional>

#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// A slab has enough ghost cells on each side for `depth` steps, so ranks need a halo exchange only
/// once in that many. Between exchanges each tile takes all its steps while it is in the cache.
class Slab {
 public:
  /// `radius` is the stencil radius, in cells. Few cells leave the later ranks empty. The cells
  /// are padded to whole slices, and every range below is of whole slices too.
  Slab(Communicator& comm, std::size_t cells, std::size_t radius);

  /// How many ranks have work.
  static std::size_t ranks_used(std::size_t ranks, std::size_t cells, std::size_t radius);

  [[nodiscard]] std::size_t ranks() const { return ranks_used(comm_.size(), cells_, radius_); }
  [[nodiscard]] std::size_t depth() const { return depth_; }
  /// The length of a local array: the rank's own cells, and the ghost cells on both sides.
  [[nodiscard]] std::size_t length() const { return length_; }
  /// The cells that this rank computes, including the ghost cells that it recomputes.
  [[nodiscard]] Range covered() const { return widened(depth_ - 1); }
  [[nodiscard]] std::size_t local(std::size_t cell) const {
    return cell + ghost_cells_ - own_.first;
  }

  /// Calls `apply(step, local cells)` until `steps` of them, at most `depth`, have been taken on
  /// the rank's own cells. Two arrays suffice, read and written in turn.
  void advance(std::size_t steps, const std::function<void(std::size_t, Range)>& apply) const;

  /// Refreshes the ghost cells of a local array from the neighbouring ranks.
  void exchange_halos(double* values) const;
  /// Fills a local array from all cells' values, if there are any.
  void scatter(const Numbers& whole, double* values) const;
  /// All cells' values, from every rank's local array.
  [[nodiscard]] Numbers assemble(const double* values) const;

 private:
  [[nodiscard]] Range widened(std::size_t steps) const;

  Communicator& comm_;
  std::size_t cells_;
  std::size_t radius_;
  Range own_;
  std::size_t depth_ = 1;
  std::size_t ghost_cells_ = 0;
  std::size_t length_ = 0;
};

}  // namespace jumpctl::core
