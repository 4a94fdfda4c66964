// How much memory a run may take before the kernel or the scheduler ends it.
#pragma once

#include <filesystem>

#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// Returns the bytes that every rank may use, which is the share on the tightest node.
double memory_per_rank(Communicator& comm);

/// Returns the tightest limit, in bytes, of this process's control groups and their ancestors, in
/// cgroup v1 and v2. It is infinite if there is none. `root` is where /proc and /sys are found.
double cgroup_memory_limit(const std::filesystem::path& root = "/");

}  // namespace jumpctl::core
