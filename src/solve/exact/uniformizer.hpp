// Solves the backward Kolmogorov equation on a box by uniformization (Jensen, 1953). If q is at
// least every state's total rate and L is the generator, the process is the discrete chain P = I +
// L / q with steps at the times of a Poisson process of rate q. An expectation is then a
// Poisson-weighted sum of powers of P, with no error from time stepping.
//
// The work is the number of states times q times the duration, so this suits few species and rates
// that are not stiff.
#pragma once

#include <hwy/aligned_allocator.h>

#include <vector>

#include "model/timeline.hpp"
#include "solve/box/box_states.hpp"
#include "solve/exact/slab.hpp"

namespace jumpctl::core {

/// The costs of a sub-interval. Each list is by state, and may be empty.
struct IntervalCosts {
  Numbers at_end;
  Numbers running;  ///< Per unit time, at the interval's start.
  Numbers slope;    ///< The time derivative of `running`.
};

/// A jump out of the box is either suppressed (reflecting), or ends the path with the value 0
/// (absorbing).
enum class Boundary : std::uint8_t { Reflecting, Absorbing };

/// Every rank must make the same calls.
class Uniformizer {
 public:
  /// `box` must outlive this.
  Uniformizer(const Run& run, const BoxStates& box);

  /// The expected cost from each state over a sub-interval. It also advances the progress display.
  [[nodiscard]] Numbers expect(std::size_t control, const SubInterval& interval,
                               const IntervalCosts& costs, Boundary boundary) const;

 private:
  using Array = hwy::AlignedFreeUniquePtr<double[]>;

  struct Chain {
    std::optional<std::size_t> epoch;
    double rate = 0;                   ///< The uniformization rate, q.
    std::vector<Array> probabilities;  ///< That a step moves by each of `offsets_`.
    Array leaving;                     ///< The probability that a step leaves the box.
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
