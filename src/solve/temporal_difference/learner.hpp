// All that one round of training hands to the next.
#pragma once

#include "policy/network/value_network.hpp"
#include "solve/temporal_difference/census.hpp"

namespace jumpctl::core {

struct Learner {
  ValueNetwork network;
  Numbers walkers;  ///< Their states.
  ProcessScales scales;
  bool idling_pays = false;  ///< A trial has shown it, so the margin is narrow.
  double setbacks = 0;       ///< The steps are halved so often, after rounds that were undone.

  /// A network of value 0 everywhere, with all walkers at the start.
  static Learner untrained(const Problem& problem, std::size_t width, std::size_t walkers,
                           std::uint64_t seed);

  /// Fits the features, the unit and the guard to what the walkers have seen. The values stay.
  void rescale(const Problem& problem, const Census& census);
};

}  // namespace jumpctl::core
