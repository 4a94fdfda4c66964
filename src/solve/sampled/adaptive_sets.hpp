// The adaptive truncation of the hybrid method (Zhang, Hartmann and von Kleist, section 4.3). Each
// stage's table holds only the states that good open-loop sequences typically visit. It applies
// when N is large enough that paths stay near their mean, so these sets are far smaller than a box.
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

/// Returns each stage's set (S_j in the paper): the states that pilot paths visit under a good
/// sequence, within `width` standard deviations of that sequence's mean.
std::vector<std::shared_ptr<const StateSet>> adaptive_sets(const Run& run,
                                                           const std::vector<Sequence>& policies);

}  // namespace jumpctl::core
