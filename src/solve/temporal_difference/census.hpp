// What the walkers have seen of the process. All the scales of the training come from here.
#pragma once

#include "parallel/job.hpp"

namespace jumpctl::core {

/// Integrals over the walkers' time, but for the events and the highest counts.
struct Census {
  Census(std::size_t species, std::size_t reactions)
      : firings(reactions), counts(species), squares(species), highest(species) {}

  double time = 0;
  double events = 0;
  double cost_deviation = 0;  ///< The absolute one.
  double cost_choice = 0;     ///< How far the options that are taken differ in cost from the best.
  double drift_size = 0;
  double value = 0;
  double value_variance = 0;
  double value_jumps = 0;  ///< The rate of each jump times the square of its change of value.
  Numbers firings;
  Numbers counts;
  Numbers squares;
  Numbers highest;

  [[nodiscard]] Numbers to_numbers() const;
  /// Takes in another census that `to_numbers` has listed.
  void merge(std::span<const double> numbers);
};

/// The first three are times.
struct ProcessScales {
  double event = 0;       ///< Between two events.
  double reaction = 0;    ///< Between two firings of a usual reaction.
  double relaxation = 0;  ///< Until the value has forgotten where it was.
  double cost = 0;        ///< How much the cost per unit time varies.
  double value = 0;       ///< The value's standard deviation.
};

/// The walkers were discounted over the time `horizon`.
ProcessScales scales_of(const Census& census, double horizon, bool has_target);

}  // namespace jumpctl::core
