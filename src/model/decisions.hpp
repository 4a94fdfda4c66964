// The joint decisions of a problem: a control together with a level of each input.
#pragma once

#include <string_view>

#include "model/enclosure.hpp"
#include "model/problem.hpp"

namespace jumpctl::core {

/// Sets the problem's list of decisions, with the control changing slowest and the last input
/// fastest. With inputs, it leaves out those that break a constraint in every state, and throws
/// InputError if all do. Past `limits::kControls` the list is only a sample.
void list_decisions(Problem& problem);

/// The number of controls times that of each input's levels.
double count_joint_decisions(const Problem& problem);

/// Refuses a `method` that needs the whole list, if the problem has only a sample.
void require_every_decision(const Problem& problem, std::string_view method);

/// Returns a decision's place in the list, or the list's length if it is not there.
std::size_t place_of(const Problem& problem, DecisionRef decision);

/// Returns a copy that owns its inputs.
inline Decision own(const Problem& problem, DecisionRef decision) {
  const DecisionRef parts = problem.resolve(decision);
  return {parts.index, {parts.inputs.begin(), parts.inputs.end()}};
}

/// The lowest and the highest level of each input.
std::vector<Enclosure> input_ranges(const Problem& problem);

}  // namespace jumpctl::core
