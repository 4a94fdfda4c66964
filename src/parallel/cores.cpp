#include "parallel/cores.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "parallel/cgroup.hpp"
#include "parallel/environment.hpp"

namespace jumpctl::core {

std::vector<int> allowed_cpus() {
  // Linux can be built for up to 8192 CPUs, and refuses a mask that is shorter than its own.
  constexpr std::size_t kMaxCpus = 8192;
  std::vector<cpu_set_t> mask(kMaxCpus / CPU_SETSIZE);
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  std::vector<int> allowed(kMaxCpus);
  if (::sched_getaffinity(0, bytes, mask.data()) != 0) return allowed;
  for (std::size_t cpu = 0; cpu < kMaxCpus; ++cpu)
    allowed[cpu] = CPU_ISSET_S(cpu, bytes, mask.data()) ? 1 : 0;
  return allowed;
}

std::size_t usable_cores(const std::vector<int>& allowed, const std::vector<int>& users,
                         std::size_t ranks) {
  // Shares such as thirds must add up to whole cores.
  constexpr double kRounding = 1e-6;
  double share = kRounding;
  for (std::size_t cpu = 0; cpu < allowed.size(); ++cpu)
    share += allowed[cpu] > 0 ? 1.0 / users[cpu] : 0;
  // Not every cluster binds a task to the cores that it has given it.
  const double of_node = std::min(std::ceil(cgroup_cpu_limit()),
                                  environment_number({"SLURM_CPUS_ON_NODE"}).value_or(HUGE_VAL));
  const double of_task = environment_number({"SLURM_CPUS_PER_TASK"}).value_or(HUGE_VAL);
  return static_cast<std::size_t>(
      std::max(1.0, std::min({share, of_node / static_cast<double>(ranks), of_task})));
}

}  // namespace jumpctl::core
