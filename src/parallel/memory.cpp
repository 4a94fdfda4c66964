#include "parallel/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "parallel/cgroup.hpp"
#include "parallel/environment.hpp"

namespace jumpctl::core {
namespace {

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
