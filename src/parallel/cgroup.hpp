// The tightest limits of this process's control groups and their ancestors, in cgroup v1 and v2.
// Each is infinite if there is none. `root` is where /proc and /sys are found.
#pragma once

#include <filesystem>

namespace jumpctl::core {

/// In bytes.
double cgroup_memory_limit(const std::filesystem::path& root = "/");

/// In cores, which need not be whole: it is a quota of CPU time.
double cgroup_cpu_limit(const std::filesystem::path& root = "/");

}  // namespace jumpctl::core
