#pragma once

#include "parallel/record.hpp"
#include "replay/cluster.hpp"

namespace jumpctl::core {

/// How a recorded run would go on one layout. The first four add up to its time.
struct Projection {
  double serial_seconds = 0;
  double broadcast_seconds = 0;
  double job_seconds = 0;
  double write_seconds = 0;    ///< Of waiting for the disk.
  double busiest_seconds = 0;  ///< The most CPU time that a rank spends in jobs.
  double answers = 0;          ///< The results that workers send to the master.

  [[nodiscard]] double seconds() const {
    return serial_seconds + broadcast_seconds + job_seconds + write_seconds;
  }
};

/// Must be called by an actor.
Projection project(const RunRecord& record, SimulatedRanks ranks);

}  // namespace jumpctl::core
