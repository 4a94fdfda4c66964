#pragma once

#include <functional>
#include <vector>

namespace jumpctl::core {

/// Writes dy/dt. A slope that is not finite makes the integrator try a shorter step.
using Slope =
    std::function<void(const std::vector<double>& y, std::vector<double>& slope, double t)>;

/// Sees each accepted point, and may throw.
using StepCheck = std::function<void(const std::vector<double>& y, double t)>;

/// Advances `y` from `from` to `to`, with each step's error under `tolerance` (|y| + scale). It
/// uses Dormand-Prince; a Rosenbrock method where that stalls, as on a stiff system; and short
/// fixed steps where that stalls too, as when the slope is discontinuous and the solution slides.
void integrate(const Slope& slope, const StepCheck& check, std::vector<double>& y, double from,
               double to, const std::vector<double>& scale, double tolerance);

}  // namespace jumpctl::core
