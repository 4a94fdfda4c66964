// The checkpoint of release 0.1.0: a log of each job's folded numbers, in the order of the jobs.
#pragma once

#include <deque>
#include <filesystem>

#include "model/problem.hpp"
#include "parallel/job.hpp"

namespace jumpctl::core {

struct Format1Job {
  std::size_t units = 0;
  Numbers numbers;
};

/// Only the jobs of the two rankings are read, since the stages are in the unfinished result.
struct Format1Log {
  std::deque<Format1Job> ode;
  std::deque<Format1Job> open_loop;
  bool has_later_jobs = false;
  bool is_sound = true;  ///< Every record that was needed could be read.

  [[nodiscard]] bool is_empty() const {
    return ode.empty() && open_loop.empty() && !has_later_jobs;
  }
};

/// The checksums are keyed by the run, so another run's log reads as unsound. `problem` must have
/// that release's defaults.
Format1Log read_format_1_log(const std::filesystem::path& path, const Problem& problem,
                             const std::string& options);

}  // namespace jumpctl::core
