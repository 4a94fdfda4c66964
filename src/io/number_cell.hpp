// A number in a table, as the spreadsheets of any country write it.
#pragma once

#include <optional>
#include <string_view>

namespace jumpctl::core {

struct NumberCell {
  std::optional<double> value;  ///< Empty if the cell is not a number.
  /// Its mark could part thousands or decimals, as in 1,250. The value takes it for decimals.
  bool is_ambiguous = false;
  char decimal_mark = 0;  ///< The point or comma that the value takes for one, if any.
};

/// In locales that separate cells with semicolons, a point may mark thousands rather than decimals,
/// so the table's `separator` matters.
NumberCell read_number_cell(std::string_view cell, char separator);

}  // namespace jumpctl::core
