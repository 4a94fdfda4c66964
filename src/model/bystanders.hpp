// A bystander is a species that cannot affect the cost, directly or through other species. The
// optimal policy does not depend on it, so the solvers hold it at its start.
#pragma once

#include "model/problem.hpp"

namespace jumpctl::core {

/// Leaves out the species that a conserved total determines, since holding those would save no
/// states, and those whose range the user has given.
std::vector<std::size_t> find_bystanders(const Problem& problem);

/// Returns the problem without the reactions and the assignments that change `bystanders`.
Problem hold_still(Problem problem, const std::vector<std::size_t>& bystanders);

/// The note that tells the user of them.
std::string describe_bystanders(const Problem& problem, const std::vector<std::size_t>& bystanders);

}  // namespace jumpctl::core
