// Policy iteration for a long run (Howard, 1960; Puterman, Markov Decision Processes, chapters 7,
// 8 and 11).
#pragma once

#include <functional>

#include "solve/long_run/decision_process.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct Iterate {
  Choices choices;
  Numbers values;
};

/// The wall may depend on the values so far.
using WallRule = std::function<Wall(const Numbers& values)>;

/// Evaluates and improves the policy, until no value changes by more than this share. Under the
/// total criterion the first choices must end every path, and so will the last; it throws
/// InputError if a policy gains by never ending.
Iterate improve_until_settled(const Run& run, const DecisionProcess& process, const WallRule& wall,
                              Iterate iterate, double tolerance, std::size_t max_policies);

/// Returns the `wished` choices, with those of `sure` in each state from which they end no path.
Choices keep_ending(const DecisionProcess& process, Choices wished, const Choices& sure);

}  // namespace jumpctl::core
