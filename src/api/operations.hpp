// Whole jobs, from files to files, that the commands and the public API share.
#pragma once

#include <filesystem>
#include <optional>

#include "io/summary.hpp"
#include "jumpctl/jumpctl.hpp"

namespace jumpctl::core {

/// Writes the result file and returns its summary. If `output` already is this very run's finished
/// result, it returns that one's summary instead.
Json solve_to_file(Team& team, const Problem& problem, const std::filesystem::path& output,
                   const Options& options);

/// The stored summary, with a new evaluation in it.
Json evaluate_file(Team& team, const std::filesystem::path& result, const Options& options);

/// Without `end`, it runs to the end of the horizon.
TimeCourse simulate_policy(Team& team, const Problem& problem, const Policy& policy,
                           std::optional<double> end, std::size_t points, const Options& options);

}  // namespace jumpctl::core
