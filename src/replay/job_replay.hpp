#pragma once

#include "parallel/context.hpp"
#include "replay/cluster.hpp"

namespace jumpctl::core {

/// Runs a job under the program's own `Scheduler` and `PieceQueue`, with the recorded times in
/// place of its computing. The scheduler keeps its account in the `context`.
void replay_job(const JobEvent& event, const SimulatedRanks& ranks, Context& context);

}  // namespace jumpctl::core
