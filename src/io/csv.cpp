#include "io/csv.hpp"

#include <algorithm>

#include "model/diagnostics.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

class CsvParser {
 public:
  CsvParser(std::string_view text, char separator, const std::string& source, std::size_t line)
      : rest_(text), source_(source), separator_(separator), line_(line) {}

  std::vector<CsvRow> rows() && {
    std::vector<CsvRow> rows;
    for (; !rest_.empty(); ++line_) {
      CsvRow row{line_, {cell()}};
      while (take(separator_)) row.cells.push_back(cell());
      take('\r');
      take('\n');
      const auto is_blank = [](const std::string& cell) { return trim(cell).empty(); };
      if (!std::all_of(row.cells.begin(), row.cells.end(), is_blank))
        rows.push_back(std::move(row));
    }
    return rows;
  }

 private:
  bool take(char c) {
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view take_until(std::string_view stops) {
    const std::string_view taken = rest_.substr(0, rest_.find_first_of(stops));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string cell() {
    const std::string ends{separator_, '\r', '\n'};
    const std::size_t start = rest_.find_first_not_of(' ');
    if (start == std::string_view::npos || rest_[start] != '"')
      return std::string(take_until(ends));
    rest_.remove_prefix(start + 1);
    std::string text;
    for (;; text += '"') {
      text += take_until("\"");
      if (!take('"'))
        refuse(fmt::format("{}:{}", source_, line_), "a quotation mark is never closed");
      if (!take('"')) break;
    }
    line_ += static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
    if (!trim(take_until(ends)).empty())
      refuse(fmt::format("{}:{}", source_, line_), "there is text after a closing quotation mark");
    return text;
  }

  std::string_view rest_;
  const std::string& source_;
  char separator_;
  std::size_t line_;
};

std::string csv_cell(std::string text) {
  const std::string_view content = trim(text);
  if (content.find_first_of("=+-@") == 0 && !parse_number(content)) text.insert(0, "'");
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::vector<CsvRow> parse_csv(std::string_view text, char separator, const std::string& source,
                              std::size_t line) {
  return CsvParser(text, separator, source, line).rows();
}

std::string csv_line(const std::vector<std::string>& cells) {
  std::string line;
  for (const std::string& cell : cells) line += (&cell == cells.data() ? "" : ",") + csv_cell(cell);
  return line + '\n';
}

}  // namespace jumpctl::core
