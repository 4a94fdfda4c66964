// Timed events and rates that step cut the time into epochs. Within an epoch, the process is
// time-homogeneous.
#pragma once

#include "model/problem.hpp"

namespace jumpctl::core {

/// Sets the problem's epochs, from time 0 to the end of its horizon, and fires the events of time
/// 0. Throws InputError for events or rates under which the counts alone would not be the whole
/// state.
void lay_out_time(Problem& problem);

/// The part of an interval that lies in one epoch. It may have no length.
struct SubInterval {
  double from = 0;
  double to = 0;
  std::size_t epoch = 0;
  double time = 0;      ///< A time within the epoch, at which to evaluate the rates.
  bool enters = false;  ///< Whether it starts with `fire_on_entering`.
};

/// An event on `t >= T` fires in the interval that ends at T, and one on `t > T` in the next.
std::vector<SubInterval> sub_intervals(const Problem& problem, double from, double to);

/// The sub-intervals of the whole horizon, or of time 0 alone if the problem has no horizon.
std::vector<SubInterval> all_sub_intervals(const Problem& problem);

}  // namespace jumpctl::core
