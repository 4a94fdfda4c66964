// The best open loops, for the limit ODE and for the jump process, as a run reports them: ranked,
// and then checked for what a ranking's plain paths cannot see.
#pragma once

#include "solve/solution.hpp"

namespace jumpctl::core {

/// For any method but its own the ODE is only a comparison, which the run can do without.
void solve_ode(const Run& run, Method method, Solution& solution);

/// Ranks the open loops by simulation. If rare events or a slowly fading cost mislead the ranking
/// about the best one, it is replaced by an assessment of a few candidates.
void solve_open_loop(const Run& run, Method method, Solution& solution);

}  // namespace jumpctl::core
