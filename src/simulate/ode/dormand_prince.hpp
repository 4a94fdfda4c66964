// The explicit Runge-Kutta pair of orders 5 and 4 of Dormand and Prince (J. Comput. Appl. Math. 6,
// 19-26, 1980), from Boost.Odeint. It is the quickest way through a system that is not stiff.
#pragma once

#include <memory>

#include "simulate/ode/stepper.hpp"

namespace jumpctl::core {

/// The stepper gives up after `max_attempts` steps, the rejected ones included. `system` must
/// outlive it.
std::unique_ptr<Stepper> make_dormand_prince(const OdeSystem& system, const OdeState& start,
                                             std::size_t max_attempts);

}  // namespace jumpctl::core
