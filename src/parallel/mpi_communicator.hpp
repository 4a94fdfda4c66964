#pragma once

#include <memory>

#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// Starts MPI, and ends it when the communicator is destroyed.
std::unique_ptr<Communicator> make_mpi_communicator();

/// Returns the name and version of the MPI library that the program was built with.
std::string mpi_library_name();

}  // namespace jumpctl::core
