#pragma once

#include "parallel/record.hpp"
#include "replay/cluster.hpp"

namespace jumpctl::core {

/// The work on one set of points, under the program's own `Decomposition` for the layout. The steps
/// between two halo exchanges repeat many thousand times, so one such period is simulated.
class StencilReplay {
 public:
  /// The `event` must outlive this.
  StencilReplay(const PointsEvent& event, const SimulatedRanks& ranks);

  /// What an event takes, and the CPU seconds of the busiest rank in it.
  struct Times {
    double seconds = 0;
    double busiest = 0;
  };
  [[nodiscard]] Times times_of(const TiledEvent& event) const;
  [[nodiscard]] Times times_of(const StencilEvent& event) const;

 private:
  [[nodiscard]] double simulate_messages(const SimulatedRanks& ranks) const;

  Decomposition decomposition_;
  double largest_tile_ = 0;  ///< In cells, with the ghost cells.
  double exchange_seconds_ = 0;
};

}  // namespace jumpctl::core
