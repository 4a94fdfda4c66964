// The left side of the Bellman equation of a long run: the rate at which a path pays, plus the rate
// at which its cost-to-go changes. At the solution this drift equals the average cost, or is 0.
#pragma once

#include "solve/long_run/decision_process.hpp"

namespace jumpctl::core {

/// The drift of the `values` in each state, under the `choices`. A path that ends has the value 0.
Numbers drift_under(const DecisionProcess& process, Wall wall, const Numbers& values,
                    const Choices& choices);

/// Changes the `choices` to those of least drift, each group on its own, and returns that drift. A
/// choice stays unless another beats it by more than rounding can explain.
Numbers minimise_drift(const DecisionProcess& process, Wall wall, const Numbers& values,
                       Choices& choices);

/// About how many jumps one call of either goes through.
double work_of_drift(const DecisionProcess& process);

}  // namespace jumpctl::core
