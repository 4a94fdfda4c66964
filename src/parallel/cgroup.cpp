#include "parallel/cgroup.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <functional>

namespace jumpctl::core {
namespace {

using LimitReader = std::function<double(const std::filesystem::path& group)>;

/// A container may see its own group at the mount point, under a longer name that leads nowhere.
/// Walking down from the mount point covers that too.
double tightest_along(std::filesystem::path folder, const std::filesystem::path& group,
                      const LimitReader& limit_of) {
  double tightest = limit_of(folder);
  for (const std::filesystem::path& name : group.relative_path())
    tightest = std::min(tightest, limit_of(folder /= name));
  return tightest;
}

// Each line of /proc/self/cgroup is ID:CONTROLLERS:GROUP, and the one of v2 has no controllers.
double tightest_limit(const std::filesystem::path& root, const std::string& controller,
                      const LimitReader& in_v1, const LimitReader& in_v2) {
  const std::filesystem::path mounts = root / "sys/fs/cgroup";
  std::ifstream groups(root / "proc/self/cgroup");
  double tightest = HUGE_VAL;
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);) {
    if (controllers.empty()) {
      tightest = std::min(tightest, tightest_along(mounts, group, in_v2));
    } else if (("," + controllers + ",").find("," + controller + ",") != std::string::npos) {
      tightest = std::min(tightest, tightest_along(mounts / controller, group, in_v1));
    }
  }
  return tightest;
}

/// The kernel writes "max" or -1 for no limit.
double read_limit(std::istream&& file) {
  double limit = 0;
  return file >> limit && limit >= 0 ? limit : HUGE_VAL;
}

}  // namespace

double cgroup_memory_limit(const std::filesystem::path& root) {
  const auto reader = [](const char* file) {
    return [file](const std::filesystem::path& group) {
      return read_limit(std::ifstream(group / file));
    };
  };
  return tightest_limit(root, "memory", reader("memory.limit_in_bytes"), reader("memory.max"));
}

double cgroup_cpu_limit(const std::filesystem::path& root) {
  const auto in_v1 = [](const std::filesystem::path& group) {
    const double period = read_limit(std::ifstream(group / "cpu.cfs_period_us"));
    return std::isinf(period) ? period
                              : read_limit(std::ifstream(group / "cpu.cfs_quota_us")) / period;
  };
  const auto in_v2 = [](const std::filesystem::path& group) {
    double quota = 0;
    double period = 0;
    return std::ifstream(group / "cpu.max") >> quota >> period ? quota / period : HUGE_VAL;
  };
  return tightest_limit(root, "cpu", in_v1, in_v2);
}

}  // namespace jumpctl::core
