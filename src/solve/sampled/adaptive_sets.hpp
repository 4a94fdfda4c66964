// The adaptive truncation of Zhang, Hartmann and von Kleist, section 4.3.
#pragma once

#include <memory>
#include <vector>

#include "policy/state_set.hpp"
#include "solve/open_loop/ranking.hpp"

namespace jumpctl::core {

/// The first `good_policies` sequences whose cost is within `cost_tolerance` of the best.
/// The runner-up counts anyway, unless the settings ask for the best alone: the sets of a single
/// sequence hold none of the states that another decision would lead to.
std::vector<Sequence> good_policies(const Ranking& ranking, const HybridSettings& settings);

/// S_j for each stage: the states that pilot paths reach under a good policy, within `width`
/// standard deviations of that policy's mean.
std::vector<std::shared_ptr<const StateSet>> adaptive_sets(const Run& run,
                                                           const std::vector<Sequence>& policies);

}  // namespace jumpctl::core
