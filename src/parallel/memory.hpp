#pragma once

#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// The bytes that a rank may use, judged on the master's node.
double memory_per_rank(Communicator& comm);

}  // namespace jumpctl::core
