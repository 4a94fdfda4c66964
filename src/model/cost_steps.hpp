#pragma once

#include "model/timeline.hpp"

namespace jumpctl::core {

/// The times within the horizon, in order, at which the running cost steps in every state: where a
/// comparison, a floor or a ceiling of the time alone changes. Interval arithmetic finds them
/// however short a pulse is, and whatever function of the time is compared.
std::vector<double> find_cost_steps(const Problem& problem);

/// Whether the running cost of each state stays the same throughout the sub-interval.
bool is_cost_steady(const Problem& problem, std::size_t control, const SubInterval& interval);
/// The same for every control, in every sub-interval of every stage.
bool is_cost_steady(const Problem& problem);

}  // namespace jumpctl::core
