// The master's account of a run's jobs, for scaling studies.
#pragma once

#include <map>

#include "parallel/checkpoint.hpp"
#include "parallel/progress.hpp"

namespace jumpctl::core {

struct Profile {
  /// The master's time to take in workers' chunk results and assign their next chunks.
  struct Scheduling {
    double results = 0;
    double seconds = 0;

    void add(double more) {
      ++results;
      seconds += more;
    }
  };
  /// A result of this many numbers is 4 KiB, which MPI libraries send eagerly. It costs the master
  /// about as much as an empty one.
  static constexpr std::size_t kShortResult = 512;

  double jobs = 0;
  double chunks = 0;
  double grains = 0;     ///< The most chunks that the jobs could have been cut into.
  double in_jobs = 0;    ///< Seconds of wall time; the rest of a run is serial.
  double computing = 0;  ///< Seconds in chunks, summed over the ranks.
  double writing = 0;    ///< Seconds that the master spent on files.
  Scheduling scheduling;
  Scheduling short_scheduling;                  ///< The part of that for short results.
  std::map<std::size_t, double> serial_shares;  ///< The serial share of each stage's wall time.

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
  Checkpoint* checkpoint = nullptr;
};

}  // namespace jumpctl::core
