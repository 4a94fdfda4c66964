// The neural method for a long run: rounds of temporal-difference learning on the generator, of
// which none may make the policy clearly worse. See docs/theory/neural-long-run.md.
#pragma once

#include "solve/run.hpp"
#include "solve/temporal_difference/learner.hpp"

namespace jumpctl::core {

/// The problem must decide at jumps, and have no events.
Learner learn_value(const Run& run);

/// Whether the candidate's policy is clearly and materially worse, as `rise_in_cost` measures that.
bool is_setback(const Run& run, const Learner& trusted, const ValueNetwork& candidate,
                double length, std::size_t round);

}  // namespace jumpctl::core
