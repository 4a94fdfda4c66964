// A problem in words and formulas, a line for each item.
#pragma once

#include <string>
#include <vector>

#include "model/problem.hpp"

namespace jumpctl::core {

std::vector<std::string> describe_indices(const Problem& problem);
std::vector<std::string> describe_species(const Problem& problem);
std::vector<std::string> describe_parameters(const Problem& problem);
std::vector<std::string> describe_variables(const Problem& problem);
std::vector<std::string> describe_series(const Problem& problem);
std::vector<std::string> describe_impulse(const Problem& problem);
std::vector<std::string> describe_reactions(const Problem& problem);
std::vector<std::string> describe_formulas(const Problem& problem);
std::vector<std::string> describe_events(const Problem& problem);
std::vector<std::string> describe_controls(const Problem& problem);
std::vector<std::string> describe_inputs(const Problem& problem);
std::vector<std::string> describe_constraints(const Problem& problem);
std::vector<std::string> describe_objective(const Problem& problem);
std::vector<std::string> describe_limit_ode(const Problem& problem);

/// Shortens the lines of a large model. A long run of lines that differ only in their subscripts
/// and numbers keeps its ends, and a very long line keeps its start.
std::vector<std::string> abridge(const std::vector<std::string>& lines);

}  // namespace jumpctl::core
