// A run resumes by running again from the start, and passing over what an earlier run has kept.
//
// A step is a part of the run whose outcome has a meaning of its own, such as a ranking or a
// stage's Q-values. Its snapshot outlives the algorithm that made it. Within a step, and between
// two, the results of jobs are kept as well. They bound what a crash can cost, but only the build
// of the program that computed them knows what they mean.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "parallel/job.hpp"

namespace jumpctl::core {

struct Snapshot {
  std::string type;
  std::uint64_t version = 0;  ///< The version of this type's arrays and their meaning.
  std::map<std::string, Numbers> arrays;

  [[nodiscard]] std::size_t bytes() const {
    std::size_t numbers = 0;
    for (const auto& [name, array] : arrays) numbers += array.size();
    return numbers * sizeof(double);
  }
};

/// The folded result of a job's first `done` units.
struct JobState {
  std::size_t done = 0;
  Numbers numbers;
};

/// Only the master has a checkpoint.
class Checkpoint {
 public:
  virtual ~Checkpoint() = default;

  [[nodiscard]] virtual bool has_snapshot(const std::string& step) const = 0;
  /// Returns the step's snapshot if there is one. Otherwise the jobs that follow are the step's.
  virtual std::optional<Snapshot> begin_step(const std::string& step) = 0;
  /// Keeps the snapshot, and forgets the jobs that led to it.
  virtual void end_step(Snapshot snapshot) = 0;

  /// Moves on to the next job, and returns what an earlier run kept of it.
  virtual JobState begin_job(std::size_t units) = 0;
  [[nodiscard]] virtual bool is_save_due() const = 0;
  /// Keeps a finished job, and an unfinished one when a save is due. If that is `urgent`, it
  /// returns once the disk has it.
  virtual void reached(const JobState& state, bool urgent) = 0;
};

}  // namespace jumpctl::core
