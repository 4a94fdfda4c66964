#pragma once

#include <memory>

#include "parallel/team.hpp"

namespace jumpctl::core {

/// Starts MPI, and ends it when the team is destroyed.
std::unique_ptr<Team> make_mpi_team();

}  // namespace jumpctl::core
