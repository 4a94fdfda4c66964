// How much memory a run may take before the kernel or the scheduler ends it.
#pragma once

#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// Returns the bytes that every rank may use, which is the share on the tightest node.
double memory_per_rank(Communicator& comm);

}  // namespace jumpctl::core
