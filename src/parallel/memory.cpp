#include "parallel/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace jumpctl::core {

double memory_per_rank(Communicator& comm) {
  return std::stod(comm.ask_master([&] {
    double node = static_cast<double>(::sysconf(_SC_PHYS_PAGES)) *
                  static_cast<double>(::sysconf(_SC_PAGESIZE));
    if (double container = 0; std::ifstream("/sys/fs/cgroup/memory.max") >> container)
      node = std::min(node, container);
    const double ranks_here = std::min(static_cast<double>(comm.size()),
                                       static_cast<double>(::sysconf(_SC_NPROCESSORS_ONLN)));
    rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
    ::getrlimit(RLIMIT_AS, &limit);
    return std::to_string(std::min(node / ranks_here, static_cast<double>(limit.rlim_cur)));
  }));
}

}  // namespace jumpctl::core
