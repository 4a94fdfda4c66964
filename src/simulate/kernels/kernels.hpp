// The vector kernels. Each call dispatches once, to the best instruction set that the CPU has.
#pragma once

#include <string>

#include "model/enclosure.hpp"
#include "simulate/kernels/lane_pool.hpp"
#include "simulate/kernels/plans.hpp"

namespace jumpctl::core {

struct Interval {
  double start = 0;
  double end = 0;
  /// Bounds a step where the running cost depends on time, since it is then sampled once a step.
  double longest_timed_step = 0;
  double longest_timed_leap = 0;  ///< The same where the cost or the rates do.
  double longest_flow_step = 0;
  Enclosure interior;  ///< As `SubInterval` gives it.
  /// The series and the enclosures of the time terms, which are the same in all lanes.
  std::vector<Memory::ConstantRow> constants;
};

/// The stochastic simulation algorithm (SSA), by Gillespie's direct method (J. Phys. Chem. 81,
/// 2340, 1977). It is exact for any network, and its work grows with the number of events. A path
/// stops at the interval's end, at its step limit, at a fault, or where an event's trigger has
/// changed. Rates that follow the time are thinned (Lewis and Shedler, Nav. Res. Logist. Q. 26,
/// 403, 1979), which is exact too.
void run_ssa(const SsaPlan& plan, const Interval& interval, LanePool& pool);

/// The same for any problem, by integrating the hazard. Each step takes several SSA events' time.
void run_flow(const FlowPlan& plan, const Interval& interval, LanePool& pool);

/// Tau-leaping, which fires a Poisson number of each reaction in one step. It is approximate, and
/// pays where counts are large. A path also stops, with time left, where it needs the SSA instead.
void run_leaps(const LeapPlan& plan, const Interval& interval, LanePool& pool);

/// The instruction set that the kernels run on, such as "AVX2".
std::string vector_target();

}  // namespace jumpctl::core
