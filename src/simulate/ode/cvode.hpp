// The backward differentiation formulas of SUNDIALS CVODE (Hindmarsh et al., ACM Trans. Math.
// Softw. 31, 363-396, 2005), for stiff systems. The Jacobian is dense, and taken by differences.
#pragma once

#include <memory>

#include "simulate/ode/stepper.hpp"

namespace jumpctl::core {

/// `system` must outlive the stepper.
std::unique_ptr<Stepper> make_cvode(const OdeSystem& system, const OdeState& start);

}  // namespace jumpctl::core
