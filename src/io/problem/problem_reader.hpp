#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace jumpctl::core {

inline constexpr int kProblemFormat = 1;

/// Reads and validates the text of a problem file. `source` is what messages call it, and each of
/// `overrides` is a KEY=VALUE.
Problem parse_problem(std::string_view text, const std::string& source,
                      const std::vector<std::string>& overrides = {});

}  // namespace jumpctl::core
