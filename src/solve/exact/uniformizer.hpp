// The backward Kolmogorov equation on a box, by uniformization: the process as a chain that steps
// at the ticks of a Poisson clock, which is at least as fast as any state.
#pragma once

#include <hwy/aligned_allocator.h>

#include <vector>

#include "model/timeline.hpp"
#include "solve/box/box_states.hpp"
#include "solve/exact/slab.hpp"

namespace jumpctl::core {

/// What a path pays over an interval. Each list is by state, and may be empty.
struct IntervalCosts {
  Numbers at_end;
  Numbers running;  ///< Per unit time, at the interval's start.
  Numbers slope;    ///< Of that, per unit time.
};

/// What a jump out of the box does.
enum class Boundary : std::uint8_t { Reflecting, Absorbing };

/// Every rank must make the same calls.
class Uniformizer {
 public:
  /// `box` must outlive this.
  Uniformizer(const Run& run, const BoxStates& box);

  /// The expected payment from each state, over a leg. Reports its progress through the current
  /// part.
  [[nodiscard]] Numbers expect(std::size_t control, const SubInterval& interval,
                               const IntervalCosts& costs, Boundary boundary) const;

 private:
  using Array = hwy::AlignedFreeUniquePtr<double[]>;

  struct Chain {
    std::optional<std::size_t> epoch;
    double rate = 0;                   ///< Of the clock.
    std::vector<Array> probabilities;  ///< Of a step being each of `offsets_`.
    Array leaving;                     ///< And of it being a jump out of the box.
  };

  [[nodiscard]] Array zeros() const;
  [[nodiscard]] Array to_local(const Numbers& by_state) const;
  [[nodiscard]] Chain build_chain(std::size_t control, const SubInterval& interval) const;

  const Run& run_;
  const BoxStates& box_;
  std::vector<std::ptrdiff_t> offsets_;
  Slab slab_;
  mutable std::vector<Chain> chains_;  ///< By control, for the epoch that it last ran in.
};

}  // namespace jumpctl::core
