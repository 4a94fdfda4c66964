// Measures how far the jump process strays from its limit ODE under fixed controls, and estimates
// the bound on that in the first theorem of Zhang, Hartmann and von Kleist (with alpha = 2).
// Distances are Euclidean, between densities.
#pragma once

#include <optional>
#include <vector>

#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// The moments of a path's largest distance from the ODE, taken over a fine grid of times.
Moments measure_path_error(const Run& run, const Sequence& controls, std::size_t trajectories);

/// The theorem takes its constants over a region around the ODE's path, while these are taken only
/// along the path. They are therefore estimates, and so is the bound.
struct PathErrorBound {
  double lipschitz = 0;   ///< The Lipschitz constant of the ODE's drift (L_F).
  double drift_gap = 0;   ///< The largest gap between the two drifts (omega_N).
  double jump_noise = 0;  ///< The largest sum of rate times squared jump (M_N,2).
  double bound = 0;
};

PathErrorBound estimate_path_error_bound(const Problem& problem, const Sequence& controls);

/// The slope of log `errors` against log `sizes`, by least squares, if there is one.
std::optional<double> fitted_order(const std::vector<double>& sizes,
                                   const std::vector<double>& errors);

}  // namespace jumpctl::core
