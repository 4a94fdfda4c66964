#pragma once

#include <string>

#include "model/problem.hpp"

namespace jumpctl::core {

/// Whether to write the settings that the user left to their defaults.
enum class Defaults : std::uint8_t { Write, Omit };

/// Returns a problem file that reads back as exactly `problem`, with its overrides written out.
std::string format_problem(const Problem& problem, Defaults defaults = Defaults::Write);

}  // namespace jumpctl::core
