#pragma once

#include "parallel/team.hpp"

namespace jumpctl::core {

/// The bytes that a rank may use, judged on the master's node.
double memory_per_rank(Team& team);

}  // namespace jumpctl::core
