// One round of training. The teams of walkers are spread over the ranks and their threads, and each
// rank takes every step for itself from the directions of all.
#pragma once

#include "solve/run.hpp"
#include "solve/temporal_difference/learner.hpp"
#include "solve/temporal_difference/schedule.hpp"

namespace jumpctl::core {

/// Finds the first scales, under a policy that takes at random an option that is not idle.
Learner explore(const Run& run, const LocalGenerator& generator, const Schedule& schedule);

Learner train_round(const Run& run, const LocalGenerator& generator, const Schedule& schedule,
                    std::size_t round, Learner learner);

}  // namespace jumpctl::core
