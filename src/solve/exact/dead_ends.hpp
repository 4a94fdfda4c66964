#pragma once

#include "solve/exact/truncation.hpp"

namespace jumpctl::core {

/// Throws InputError if allowed decisions can lead, within the truncation, to the start of a stage
/// in a state that allows no decision. A state that they cannot reach is no fault.
void refuse_dead_ends(Truncation& truncation);

}  // namespace jumpctl::core
