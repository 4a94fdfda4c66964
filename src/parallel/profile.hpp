// The master's account of a run's jobs, for scaling studies.
#pragma once

#include <map>

#include "parallel/checkpoints.hpp"
#include "parallel/progress.hpp"

namespace jumpctl::core {

struct Profile {
  /// Of the master, to take in some workers' answers and deal again.
  struct Scheduling {
    double results = 0;
    double seconds = 0;

    void add(double more) {
      ++results;
      seconds += more;
    }
  };
  /// An answer this short costs the master no more than an empty one.
  static constexpr std::size_t kShortResult = 512;

  double jobs = 0;
  double chunks = 0;
  double grains = 0;     ///< The most chunks that the jobs could have been cut into.
  double in_jobs = 0;    ///< Seconds of wall time; the rest of a run is serial.
  double computing = 0;  ///< Seconds, over all ranks.
  double writing = 0;    ///< Seconds of the master, on files.
  Scheduling scheduling;
  Scheduling short_scheduling;                  ///< The part of that for short answers.
  std::map<std::size_t, double> serial_shares;  ///< Of each stage's wall time.

  void open_stage() {
    stage_clock = {};
    in_jobs_before_stage = in_jobs;
  }
  void close_stage(std::size_t stage) {
    serial_shares[stage] = 1 - (in_jobs - in_jobs_before_stage) / stage_clock.seconds();
  }

  Stopwatch stage_clock;
  double in_jobs_before_stage = 0;
};

/// What the master attends to while it leads a job.
struct Context {
  Progress progress;
  Profile profile;
  Checkpoints* checkpoints = nullptr;
};

}  // namespace jumpctl::core
