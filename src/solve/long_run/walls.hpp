// The walls of the box: where they stand, what they charge, and how much they matter.
#pragma once

#include "solve/long_run/decision_process.hpp"

namespace jumpctl::core {

/// A small box around the start, within the `limits`.
Box first_box(const Problem& problem, const Box& limits);

/// A wall whose toll is well above what one more jump outward would cost, judging by the values in
/// the inner half of the box. A lower toll would make the wall a way to throw jobs away.
Wall wall_for(const DecisionProcess& process, const Box& box, const StageTable& table);

/// How much one side of the box matters.
struct Pressure {
  bool is_open = false;   ///< Some jump crosses it.
  double time_share = 0;  ///< Of the paths' time, that in states from which one can.
  double crossings = 0;   ///< How many jumps would cross it, if the policy did not avoid that.
  double deviation = 0;   ///< Of the species' count, over the paths' time.
};

/// Returns two for each species, the low side's and then the high side's.
std::vector<Pressure> pressure_on_sides(const DecisionProcess& process, const Numbers& occupation);

/// What a crossing could cost for all that the values show: the costs' spread in a box of twice
/// the size, paid for one jump's time. It is infinite if they are flat there but not everywhere.
double unseen_cost(const DecisionProcess& process, const Box& box);

/// The least running cost outside the box.
double least_cost_beyond(const Problem& problem, const Box& box);

/// Moves one side outward until the box is `factor` times as wide, or as far as the `limits` allow.
void widen(Box& box, std::size_t side, double factor, const Box& limits);

/// Whether each state is within this share of the box's width from an open side.
std::vector<bool> near_walls(const DecisionProcess& process, const Box& box, double share);

}  // namespace jumpctl::core
