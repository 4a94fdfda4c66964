// What a long run can and cannot reach, from the graph of its jumps alone.
#pragma once

#include "solve/long_run/decision_process.hpp"

namespace jumpctl::core {

/// Which nodes can reach a leak.
std::vector<bool> can_leak(const RateMatrix& matrix);

/// Returns the nodes of each closed class that a path from `start` can enter. A leak leads back to
/// the start, which comes first if it is in a class.
std::vector<std::vector<std::uint32_t>> closed_classes(const RateMatrix& matrix, std::size_t start);

struct SurePaths {
  std::vector<bool> is_doomed;  ///< The states from which no policy is sure to end the run.
  Choices choices;              ///< From all other states, these are sure to.
};

/// Forbids every option that risks a state from which the run may never end, and lets paths in
/// such states end at once. Leaving the box counts as an end (de Alfaro, Formal Verification of
/// Probabilistic Systems, 1997). Throws InputError if the start is such a state.
SurePaths keep_to_sure_paths(DecisionProcess& process);

}  // namespace jumpctl::core
