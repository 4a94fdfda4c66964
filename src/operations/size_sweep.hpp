// One problem at several sizes: is N large enough for the ODE's policy?
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/summary.hpp"
#include "jumpctl/jumpctl.hpp"

namespace jumpctl::core {

struct SizeSweep {
  std::filesystem::path problem;
  std::vector<std::string> overrides;
  std::vector<double> sizes;
  std::vector<std::string> methods;
  std::filesystem::path folder;
  double checkpoint_interval = 0;
};

/// Writes a result for each size and method, and sweep.csv. Results that are already there are
/// kept, so a sweep resumes where it stopped. Returns the rows and the fitted order.
Json sweep_sizes(Communicator& comm, const SizeSweep& sweep, Options options);

}  // namespace jumpctl::core
