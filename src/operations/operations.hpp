// Whole jobs, from files to files, that the commands and the public API share.
#pragma once

#include <filesystem>
#include <optional>

#include "io/result/identity.hpp"
#include "io/summary.hpp"
#include "jumpctl/jumpctl.hpp"

namespace jumpctl::core {

/// Saving this often, in seconds, takes no noticeable time, and a crash then costs little.
inline constexpr double kCheckpointInterval = 30;

RunRequest make_request(const Problem& problem, const Options& options);

/// Writes the result file and returns its summary. If `output` already is this very run's finished
/// result, it returns that one's summary instead. If it is unfinished, the run resumes.
Json solve_to_file(Communicator& comm, const Problem& problem, const std::filesystem::path& output,
                   const Options& options, double checkpoint_interval = kCheckpointInterval);

/// Returns the stored summary, with a new evaluation in it.
Json evaluate_file(Communicator& comm, const std::filesystem::path& result, const Options& options);

/// Without `end`, it runs to the end of the horizon.
TimeCourse simulate_policy(Communicator& comm, const Problem& problem, const Policy& policy,
                           std::optional<double> end, std::size_t points, const Options& options);

}  // namespace jumpctl::core
