// Compares two networks' policies by simulation, from the same states.
#pragma once

#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"
#include "solve/temporal_difference/learner.hpp"

namespace jumpctl::core {

/// How much more the `candidate` costs than the `trusted` policy over the time `length`, from each
/// of the trusted walkers' states. The trusted network prices what is left at the end.
Moments rise_in_cost(const Run& run, const Learner& trusted, const ValueNetwork& candidate,
                     double length, std::size_t round);

}  // namespace jumpctl::core
