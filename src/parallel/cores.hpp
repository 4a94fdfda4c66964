// How many threads a rank may run without taking another's cores.
#pragma once

#include <cstddef>
#include <vector>

namespace jumpctl::core {

/// Has a 1 for each CPU that this process may run on, and a 0 for the others. Its length is the
/// same for all processes of a node.
std::vector<int> allowed_cpus();

/// `users` counts, for each CPU, the ranks of this node that may run on it, and each gets an equal
/// share. The node's `ranks` share its CPU quota and SLURM's allocation likewise.
std::size_t usable_cores(const std::vector<int>& allowed, const std::vector<int>& users,
                         std::size_t ranks);

}  // namespace jumpctl::core
