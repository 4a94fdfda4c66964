// The master's account of a run's jobs, for scaling studies.
#pragma once

#include "parallel/checkpoints.hpp"
#include "parallel/progress.hpp"

namespace jumpctl::core {

struct Ledger {
  double jobs = 0;
  double chunks = 0;
  double answers = 0;    ///< The chunks that came from workers.
  double grains = 0;     ///< The most chunks that the jobs could have been cut into.
  double in_jobs = 0;    ///< Seconds of wall time; the rest of a run is serial.
  double computing = 0;  ///< Seconds, over all ranks.
  double dealing = 0;    ///< Seconds of the master, to take in those answers and deal again.
  double writing = 0;    ///< Seconds of the master, on files.
};

/// What the master attends to while it leads a job.
struct Oversight {
  Progress progress;
  Ledger ledger;
  Checkpoints* checkpoints = nullptr;
};

}  // namespace jumpctl::core
