// Finding out how the program was started.
#pragma once

#include <memory>

#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// All the ranks that a launcher started. Without a launcher it is the serial team, since starting
/// MPI takes longer than many runs.
std::unique_ptr<Communicator> make_communicator();

/// This process's rank by its launcher's word, without starting MPI; 0 if it runs alone.
std::size_t launched_rank();

}  // namespace jumpctl::core
