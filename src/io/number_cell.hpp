// A number in a table, as the spreadsheets of any country write it.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <string_view>

#include "io/csv.hpp"
#include "model/diagnostics.hpp"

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

/// Reads the numbers of one table, in which a cell such as 0,5 shows that the mark parts decimals.
class TableNumbers {
 public:
  TableNumbers(std::span<const CsvRow> rows, char separator);

  /// Returns nothing if the cell is not a number. Throws InputError if it is still ambiguous.
  [[nodiscard]] std::optional<double> read(std::string_view cell, const Location& where) const;

 private:
  char separator_;
  std::set<char> decimal_marks_;
};

}  // namespace jumpctl::core
