// Simulates paths with a controller in the loop, which suits a process that seldom meets a state
// twice.
#pragma once

#include "policy/controller.hpp"
#include "solve/evaluation/leg.hpp"

namespace jumpctl::core {

/// Does what `ClosedLoop::advance` says. The paths' streams must be open.
std::vector<Leg> advance_under(Controller& controller, PathBatch& batch, double length,
                               double max_events);

}  // namespace jumpctl::core
