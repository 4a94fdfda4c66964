// The values of a family, in a table as a spreadsheet saves it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/indices.hpp"

namespace jumpctl::core {

struct TableValue {
  double value = 0;
  std::size_t line = 0;
};

/// Returns a value for each combination of the labels of `axes`, with the last changing fastest.
/// The table is a row or a column for one axis, and a grid for two, with or without labels. For any
/// number of axes, it may instead have a row for each value, with its labels before it. Without
/// axes, it is a bare row or column of any length. Throws InputError if it can be read in two ways.
std::vector<TableValue> parse_value_table(std::string_view text,
                                          const std::vector<const Index*>& axes,
                                          const std::string& source);

}  // namespace jumpctl::core
