// A fixed priority order, as schedulers use: each group takes the first of its options that is
// allowed and wastes nothing. An option wastes something if another makes a reaction faster and
// none slower, as serving an empty queue does while another has jobs.
#pragma once

#include "model/decision_groups.hpp"

namespace jumpctl::core {

/// Each group's options, the most preferred first.
using Priorities = std::vector<std::vector<std::size_t>>;

/// Which of a group's options are allowed in the state, and waste nothing. Of those with the same
/// rates, only the first of the cheapest counts.
std::vector<bool> useful_options(const DecisionGroups& groups, std::size_t group, State state);

Decision decide_by_priority(const DecisionGroups& groups, const Priorities& priorities,
                            State state);

}  // namespace jumpctl::core
