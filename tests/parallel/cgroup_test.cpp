// The layouts are those of the kernel's documents on cgroup v1 and v2, as SLURM and containers use
// them.
#include "parallel/cgroup.hpp"

#include <fstream>

#include "support.hpp"

namespace jumpctl::core {
namespace {

double limit_with(const std::map<std::string, std::string>& files,
                  double (*limit)(const std::filesystem::path&) = cgroup_memory_limit) {
  const Scratch root;
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  return limit(root / "");
}

TEST(CgroupLimit, IsTheTightestOfTheAncestorsInVersion2) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/slurm/job_7/step_0/task_1"},
                        {"sys/fs/cgroup/slurm/memory.max", "9000"},
                        {"sys/fs/cgroup/slurm/job_7/memory.max", "5000"},
                        {"sys/fs/cgroup/slurm/job_8/memory.max", "1000"},
                        {"sys/fs/cgroup/slurm/job_7/step_0/task_1/memory.max", "max"}}),
            5000);
}

TEST(CgroupLimit, FollowsTheMemoryControllerInVersion1) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n0::/"},
                        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"},
                        {"sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000"},
                        {"sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "3000"}}),
            3000);
}

TEST(CgroupLimit, IsFoundAtTheMountPointOfAContainer) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "4:memory:/docker/1f2e"},
                        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "2000"}}),
            2000);
  EXPECT_EQ(limit_with({}), kInfinity);
}

TEST(CgroupLimit, OfCpuTimeIsTheQuotaOverThePeriod) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/pod/box"},
                        {"sys/fs/cgroup/pod/cpu.max", "250000 100000"},
                        {"sys/fs/cgroup/pod/box/cpu.max", "max 100000"}},
                       cgroup_cpu_limit),
            2.5);
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "5:cpu,cpuacct:/box\n3:cpuset:/other"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1"},
                        {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000"},
                        {"sys/fs/cgroup/cpu/box/cpu.cfs_quota_us", "150000"},
                        {"sys/fs/cgroup/cpu/box/cpu.cfs_period_us", "50000"}},
                       cgroup_cpu_limit),
            3);
  EXPECT_EQ(limit_with({}, cgroup_cpu_limit), kInfinity);
}

}  // namespace
}  // namespace jumpctl::core
