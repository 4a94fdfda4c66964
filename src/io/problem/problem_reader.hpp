#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "io/problem/draft.hpp"

namespace jumpctl::core {

inline constexpr int kProblemFormat = 1;

/// Gives the bytes of a CSV table that a problem names, and what messages should call it.
using TableSource = std::function<std::pair<std::string, std::string>(const std::string& path)>;

/// Reads and validates the text of a problem file. `source` is what messages call it, and each of
/// `overrides` is a KEY=VALUE. Without `sbml`, the problem cannot import a model, and without
/// `tables` it cannot take values from files.
Problem parse_problem(std::string_view text, const std::string& source,
                      const std::vector<std::string>& overrides = {}, const SbmlSource& sbml = {},
                      const TableSource& tables = {});

}  // namespace jumpctl::core
