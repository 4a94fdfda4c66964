#pragma once

#include <random>
#include <vector>

#include "model/problem.hpp"

namespace jumpctl::core {

struct ReferencePath {
  std::vector<double> end_state;
  double cost = 0;
};

/// Gillespie's direct method (J. Phys. Chem. 81, 2340, 1977), written for clarity. It shares
/// neither compiled code nor random numbers with the vector kernels, which are tested against it.
ReferencePath reference_ssa(const Problem& problem, const Sequence& controls,
                            std::mt19937_64& random);

}  // namespace jumpctl::core
