// What a decision does to the state at once.
#pragma once

#include "model/events.hpp"

namespace jumpctl::core {

/// Sets the impulse's targets, all from the values before, and fires the events that this triggers.
void apply_impulse(const Problem& problem, DecisionRef decision, std::size_t stage,
                   std::span<double> state, const Occasion& occasion = {});

/// Returns the state that the stage starts from.
std::vector<double> after_impulse(const Problem& problem, DecisionRef decision, std::size_t stage,
                                  State state);

}  // namespace jumpctl::core
