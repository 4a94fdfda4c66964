// The layouts are those of the kernel's documents on cgroup v1 and v2, as SLURM and containers use
// them.
#include "parallel/memory.hpp"

#include <fstream>

#include "support.hpp"

namespace jumpctl::core {
namespace {

double limit_with(const std::map<std::string, std::string>& files) {
  const Scratch root;
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  return cgroup_memory_limit(root / "");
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

}  // namespace
}  // namespace jumpctl::core
