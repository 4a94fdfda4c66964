#pragma once

#include <memory>

#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// Starts MPI, and ends it when the team is destroyed.
std::unique_ptr<Communicator> make_mpi_communicator();

}  // namespace jumpctl::core
