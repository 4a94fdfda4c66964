// A series in a table, as a spreadsheet saves it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "model/series.hpp"

namespace jumpctl::core {

/// The titles of the two columns. A table of just two needs neither.
struct SeriesColumns {
  std::optional<std::string> time;
  std::optional<std::string> value;
};

/// Appends a row to the series. Throws InputError unless its time is later than the last.
void add_row(Series& series, double time, double value, const Location& where);

/// Reads the rows below the first line that has the titles. Throws InputError, naming the row, for
/// a cell that is empty or not a number.
void parse_series_table(std::string_view text, const SeriesColumns& columns,
                        const std::string& source, Series& series);

}  // namespace jumpctl::core
