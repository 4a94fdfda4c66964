// Timed events and rates that step cut the time into epochs. Within an epoch, the process is
// time-homogeneous, unless it follows the time.
#pragma once

#include "model/enclosure.hpp"
#include "model/problem.hpp"

namespace jumpctl::core {

/// Sets the problem's epochs and time cuts, from time 0 to the end of its horizon, and fires the
/// events of time 0. Throws InputError for events under which a path would depend on more than its
/// state and the time, and for a series that is too short.
void lay_out_time(Problem& problem);

/// A part of an interval that lies in one epoch, and between two time cuts. It may have no length.
struct SubInterval {
  double from = 0;
  double to = 0;
  std::size_t epoch = 0;
  double time = 0;      ///< A time within the epoch, at which to evaluate the rates.
  bool enters = false;  ///< Whether it starts with `fire_on_entering`.
  bool follows_soft_cut = false;

  /// The times just inside its ends. A rate or a cost may step at an end, and only its value within
  /// the sub-interval counts.
  [[nodiscard]] Enclosure interior() const;
  /// The time at which to evaluate the rates of a path that is at `now`.
  [[nodiscard]] double rate_time(const Problem& problem, double now) const;
};

/// The laws, derivatives and parts of watched events that vary within an epoch.
std::vector<const Expression*> expressions_that_follow_time(const Problem& problem);

/// An event on `t >= T` fires in the interval that ends at T, and one on `t > T` in the next.
std::vector<SubInterval> sub_intervals(const Problem& problem, double from, double to);

/// One sub-interval for each epoch of the horizon, whatever the time cuts are, or that of time 0 if
/// the problem has no horizon.
std::vector<SubInterval> all_sub_intervals(const Problem& problem);

/// The parameters under each listed decision and in each epoch, but only once for those that give
/// `expression` the same values. Each region spans the horizon, and has the `counts`.
std::vector<Region> parameter_regions(const Problem& problem, const Expression& expression,
                                      const std::vector<Enclosure>& counts);

}  // namespace jumpctl::core
