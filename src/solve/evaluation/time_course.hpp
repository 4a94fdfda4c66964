// The means and deviations of the counts over time, under a policy.
#pragma once

#include <optional>
#include <vector>

#include "policy/policy.hpp"
#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// The same network with no costs, and with its stages cut off or continued to `end`.
Problem network_until(Problem problem, double end);

/// `points` evenly spaced times from the start of the horizon to its end.
std::vector<double> even_points(const Horizon& horizon, std::size_t points);

/// Takes a batch through the horizon, and calls `see(point)` when it stands at each of `times`.
void visit_times(const Run& run, const Policy& policy, const std::vector<double>& times,
                 PathBatch& batch, const std::function<void(std::size_t)>& see);

/// By time; then the species, and after them what else the problem observes.
std::vector<Moments> time_course(const Run& run, const Policy& policy,
                                 const std::vector<double>& times, std::size_t trajectories);

}  // namespace jumpctl::core
