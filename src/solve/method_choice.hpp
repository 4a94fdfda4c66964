#pragma once

#include "solve/method.hpp"
#include "solve/open_loop/ranking.hpp"

namespace jumpctl::core {

/// Says why the method cannot solve a problem of this kind, if it cannot.
std::optional<std::string> bar_to(Method method, const Problem& problem);

/// Chooses between `fitted` and `neural`, for `auto` where `exact` is too slow. `species` counts
/// those that matter. docs/performance.md has the comparison that this rests on.
Method choose_fitting_method(const Run& run, std::size_t species, const RankingCheck& check);

}  // namespace jumpctl::core
