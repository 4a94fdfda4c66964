// Cuts the horizon into sub-intervals in which every function of time is smooth and tame, so that
// no integrator can step over a pulse, and a bound on a rate is close to it.
#pragma once

#include "model/timeline.hpp"

namespace jumpctl::core {

/// The times within the stages, in order, at which to cut. The running cost and whatever follows
/// the time are cut at the rows of their series, and where a comparison, a floor or a ceiling of
/// the time alone changes. Interval arithmetic finds those however short a pulse is. All but the
/// cost are also cut wherever they vary much.
std::vector<TimeCut> find_time_cuts(const Problem& problem);

/// Whether the running cost of each state stays the same throughout the sub-interval.
bool is_cost_steady(const Problem& problem, std::size_t control, const SubInterval& interval);
/// Whether the rates and the running cost do, under every control and in every sub-interval.
bool is_steady(const Problem& problem);

}  // namespace jumpctl::core
