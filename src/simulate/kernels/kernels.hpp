// The vector kernels. Each call dispatches once, to the best instruction set that the CPU has.
#pragma once

#include <string>

#include "simulate/kernels/lane_pool.hpp"
#include "simulate/kernels/plans.hpp"

namespace jumpctl::core {

struct Interval {
  double end = 0;
  /// Bounds a step where the running cost depends on time, since it is then sampled once a step.
  double longest_timed_step = 0;
};

/// Gillespie's direct method. A path stops at the interval's end, at its pause, at a fault, or
/// where an event's trigger has changed.
void run_ssa(const SsaPlan& plan, const Interval& interval, LanePool& pool);

/// Tau-leaping. A path also stops, with time left, where it needs exact steps instead.
void run_leaps(const LeapPlan& plan, const Interval& interval, LanePool& pool);

/// The instruction set that the kernels run on, such as "AVX2".
std::string vector_target();

}  // namespace jumpctl::core
