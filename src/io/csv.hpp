#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace jumpctl::core {

/// Titles are sought in this many lines, so that a long file without a table is refused quickly.
inline constexpr std::size_t kMaxTitleLines = 100;

struct CsvRow {
  std::size_t line = 0;
  std::vector<std::string> cells;
};

/// Reads RFC 4180, with any line ending, and leaves out blank rows. `source` is what messages call
/// the text, and `line` is the number of its first line.
std::vector<CsvRow> parse_csv(std::string_view text, char separator, const std::string& source,
                              std::size_t line = 1);

/// One line, with its ending. Text that a spreadsheet would run as a formula gets an apostrophe.
std::string csv_line(const std::vector<std::string>& cells);

}  // namespace jumpctl::core
