// The optimal policy within one box, and what that says about the whole process.
#pragma once

#include "solve/long_run/decision_process.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// Starts from the policy and the values of an `earlier` table, if there is one. Under the total
/// criterion, the process loses the options that risk never ending.
StageTable optimise(const Run& run, DecisionProcess& process, Wall wall, const StageTable* earlier);

struct Appraisal {
  double value = 0;  ///< The policy's cost from the start, with the tolls.
  Bounds bounds;     ///< On the optimum within the box.
  /// The expected time in each state, or under the average criterion its share of the time.
  Numbers occupation;
  /// Under the average criterion, the states of each closed class that the policy can lead to.
  std::vector<std::vector<std::uint32_t>> classes;
};

Appraisal appraise(const DecisionProcess& process, Wall wall, const StageTable& table);

/// A cost that no policy of the whole process can beat, or minus infinity. A path that leaves the
/// `box` is let off as lightly as the costs allow.
double relaxed_optimum(const Run& run, const DecisionProcess& process, const Box& box,
                       const StageTable& table);

}  // namespace jumpctl::core
