#include "parallel/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "parallel/environment.hpp"

namespace jumpctl::core {
namespace {

/// A container may see its own group at the mount point, under a longer name that leads nowhere.
/// Walking down from the mount point covers that too.
double tightest_along(std::filesystem::path folder, const std::filesystem::path& group,
                      const char* file) {
  const auto limit_here = [&] {
    double bytes = 0;
    return std::ifstream(folder / file) >> bytes ? bytes : HUGE_VAL;
  };
  double tightest = limit_here();
  for (const std::filesystem::path& name : group.relative_path()) {
    folder /= name;
    tightest = std::min(tightest, limit_here());
  }
  return tightest;
}

/// Some clusters enforce --mem by polling and not by control groups. SLURM counts in MiB, and takes
/// 0 for the whole node.
double slurm_memory_limit() {
  constexpr double kMebibyte = 1 << 20;
  const double per_cpu = environment_number({"SLURM_MEM_PER_CPU"}).value_or(0);
  const double mebibytes =
      environment_number({"SLURM_MEM_PER_NODE"})
          .value_or(per_cpu * environment_number({"SLURM_CPUS_ON_NODE"}).value_or(0));
  return mebibytes > 0 ? mebibytes * kMebibyte : HUGE_VAL;
}

}  // namespace

// Each line of /proc/self/cgroup is ID:CONTROLLERS:GROUP, and the one of v2 has no controllers.
double cgroup_memory_limit(const std::filesystem::path& root) {
  const std::filesystem::path mounts = root / "sys/fs/cgroup";
  std::ifstream groups(root / "proc/self/cgroup");
  double tightest = HUGE_VAL;
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);) {
    if (controllers.empty()) {
      tightest = std::min(tightest, tightest_along(mounts, group, "memory.max"));
    } else if (("," + controllers + ",").find(",memory,") != std::string::npos) {
      tightest =
          std::min(tightest, tightest_along(mounts / "memory", group, "memory.limit_in_bytes"));
    }
  }
  return tightest;
}

double memory_per_rank(Communicator& comm) {
  const double physical =
      static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
  const double node = std::min({physical, cgroup_memory_limit(), slurm_memory_limit()});
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  ::getrlimit(RLIMIT_AS, &address_space);
  const Numbers shares =
      comm.concatenate({std::min(node / static_cast<double>(comm.ranks_on_node()),
                                 static_cast<double>(address_space.rlim_cur))});
  return *std::min_element(shares.begin(), shares.end());
}

}  // namespace jumpctl::core
