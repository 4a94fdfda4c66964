#pragma once

#include <string>

#include "model/problem.hpp"

namespace jumpctl::core {

/// A problem file that reads back as exactly `problem`, with overrides and defaults written out.
std::string format_problem(const Problem& problem);

}  // namespace jumpctl::core
