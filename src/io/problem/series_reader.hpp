#pragma once

#include "io/problem/problem_reader.hpp"
#include "io/problem/toml_fields.hpp"

namespace jumpctl::core {

/// Reads one entry of [series], whose rows are in a CSV file or in two lists.
Series read_series(const Field& field, const TableSource& tables, std::vector<std::string>& notes);

}  // namespace jumpctl::core
