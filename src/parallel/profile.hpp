// The master's account of a run's jobs, for scaling studies.
#pragma once

#include <map>

#include "parallel/job.hpp"
#include "parallel/stopwatch.hpp"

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
  double grains = 0;   ///< The most chunks that the jobs could have been cut into.
  double in_jobs = 0;  ///< Seconds of wall time; the rest of a run is serial.
  Numbers computing;   ///< Each rank's CPU seconds in chunks.

  Scheduling scheduling;
  Scheduling short_scheduling;                  ///< The part of that for short results.
  std::map<std::size_t, double> serial_shares;  ///< The serial share of each stage's wall time.

  [[nodiscard]] double busiest() const {
    return computing.empty() ? 0 : std::ranges::max(computing);
  }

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

}  // namespace jumpctl::core
