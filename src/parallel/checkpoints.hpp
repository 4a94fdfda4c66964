// A run is a fixed series of jobs, each decided by the results of those before. So it resumes by
// running again from the start, and taking each job's result from where it was kept. That one
// mechanism serves every method and phase, inside a stage too, on any number of ranks.
#pragma once

#include <string>

#include "parallel/job.hpp"

namespace jumpctl::core {

/// A job's first `done` units, folded.
struct JobState {
  std::size_t done = 0;
  Numbers numbers;
};

/// Lives on the master.
class Checkpoints {
 public:
  virtual ~Checkpoints() = default;

  /// Moves on to the next job, and returns what an earlier run kept of it. `label` tells a job from
  /// another that might stand at the same place.
  virtual JobState begin_job(const std::string& label, std::size_t units) = 0;

  /// Keeps a finished job at once, and an unfinished one when a checkpoint is due or `urgent`.
  virtual void reached(const JobState& state, bool urgent) = 0;
};

}  // namespace jumpctl::core
