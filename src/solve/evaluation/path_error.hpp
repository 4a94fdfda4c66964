// How far the jump process strays from its limit ODE, and the bound of the first theorem of Zhang,
// Hartmann and von Kleist on that. Everything is in densities, and the Euclidean norm.
#pragma once

#include <optional>
#include <vector>

#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// The largest distance along each path, taken over a fine grid of times.
Moments measure_path_error(const Run& run, const Sequence& controls, std::size_t trajectories);

/// The theorem takes its constants over a region around the ODE's path, and these only along it.
/// So they are estimates, and so is the bound.
struct PathErrorBound {
  double lipschitz = 0;   ///< L_F
  double drift_gap = 0;   ///< omega_N
  double jump_noise = 0;  ///< M_N,2
  double bound = 0;
};

PathErrorBound estimate_path_error_bound(const Problem& problem, const Sequence& controls);

/// The slope of log `errors` against log `sizes`, by least squares, if there is one.
std::optional<double> fitted_order(const std::vector<double>& sizes,
                                   const std::vector<double>& errors);

}  // namespace jumpctl::core
