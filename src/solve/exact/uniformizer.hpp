// Solves the Kolmogorov equations by uniformization (Jensen, 1953). If q is at least every state's
// total rate and L is the generator, the process is the discrete chain P = I + L / q with steps at
// the times of a Poisson process of rate q. An expectation is then a Poisson-weighted sum of powers
// of P, with no error from time stepping.
//
// The work is the number of states times q times the duration, so this suits rates that are not
// stiff.
#pragma once

#include <hwy/aligned_allocator.h>

#include <array>
#include <vector>

#include "solve/exact/generator.hpp"
#include "solve/exact/slab.hpp"
#include "solve/exact/stencil_kernel.hpp"

namespace jumpctl::core {

/// Every rank must make the same calls.
class Uniformizer {
 public:
  /// `matrix` is the generator's, or its transpose. Each rank keeps only its own slab of it.
  Uniformizer(const Run& run, const Generator& generator, const RateMatrix& matrix);

  /// The estimated core seconds of one call to `integrate`, for `jumps` in all from `states`.
  static double price(double states, double jumps, double mean_steps);

  /// The expected cost from each state over an interval of this `length`.
  [[nodiscard]] Numbers integrate(double length, const IntervalCosts& costs,
                                  Boundary boundary) const;

 private:
  using Array = hwy::AlignedFreeUniquePtr<double[]>;

  void slice(const RateMatrix& matrix);
  /// A local array ends in a slice that stays 0, which stands for all that is outside the set.
  [[nodiscard]] Array zeros() const;
  [[nodiscard]] Array to_local(const Numbers& by_state) const;

  Communicator& comm_;
  std::size_t states_;
  double rate_;  ///< The uniformization rate, q.
  Slab slab_;
  /// By `Boundary`. A slice's last diagonal is its leak, which a reflecting boundary leaves out.
  std::array<std::vector<StencilStep::Slice>, 2> slices_;
  std::vector<std::int32_t> offsets_;
  Array probabilities_;
};

}  // namespace jumpctl::core
