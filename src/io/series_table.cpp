#include "io/series_table.hpp"

#include <algorithm>

#include "io/csv.hpp"
#include "io/encoding.hpp"
#include "io/number_cell.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

struct SeriesHeader {
  std::string_view text;  ///< The file from the header's line on.
  std::size_t line = 0;
  char separator = ',';
  std::size_t time = 0;
  std::size_t value = 0;
};

class SeriesTableParser {
 public:
  SeriesTableParser(const SeriesColumns& columns, const std::string& source)
      : columns_(columns), source_(source) {}

  void parse(std::string_view text, Series& series) {
    const SeriesHeader header = find_header(text);
    const std::vector<CsvRow> rows = parse_csv(header.text, header.separator, source_, header.line);
    if (rows.size() < 2) refuse(place(header.line), "the table has no rows below its header");
    const std::vector<std::string>& titles = rows.front().cells;
    const std::span<const CsvRow> body = std::span(rows).subspan(1);
    const TableNumbers numbers(body, header.separator);
    for (const CsvRow& row : body) {
      const auto is_filled = [](const std::string& cell) { return !trim(cell).empty(); };
      if (row.cells.size() > titles.size() &&
          std::ranges::any_of(std::span(row.cells).subspan(titles.size()), is_filled)) {
        refuse(place(row.line), "the row has {} cells, and the header has {}", row.cells.size(),
               titles.size());
      }
      const double time = number_in(row, header.time, titles[header.time], numbers);
      add_row(series, time, number_in(row, header.value, titles[header.value], numbers),
              place(row.line));
    }
  }

 private:
  [[nodiscard]] Location place(std::size_t line) const {
    return fmt::format("{}:{}", source_, line);
  }

  [[nodiscard]] std::vector<std::string> titles_in(std::string_view line, char separator) const {
    try {
      std::vector<CsvRow> rows = parse_csv(line, separator, source_);
      if (rows.empty() || line.starts_with("sep=")) return {};
      std::vector<std::string>& titles = rows.front().cells;
      while (!titles.empty() && trim(titles.back()).empty()) titles.pop_back();
      return std::move(titles);
    } catch (const InputError&) {
      // It is a title, or has another separator.
    }
    return {};
  }

  /// Returns the place of the title, or of the column that is left of two.
  [[nodiscard]] std::optional<std::size_t> column_of(const std::vector<std::string>& titles,
                                                     const std::optional<std::string>& wanted,
                                                     std::size_t usual, std::size_t line) const {
    if (!wanted) {
      // A second column with such a title shows that the two are not in the usual order.
      const NameFinder times({"t", "time"});
      const bool is_title = titles.size() == 2 && !read_number_cell(titles[usual], ',').value &&
                            (columns_.value || !times.find(titles[1]));
      return is_title ? std::optional(usual) : std::nullopt;
    }
    const NameFinder finder({*wanted});
    std::optional<std::size_t> found;
    for (std::size_t column = 0; column < titles.size(); ++column) {
      if (!finder.find(titles[column])) continue;
      if (found) refuse(place(line), "two columns are called {}", quote(*wanted));
      found = column;
    }
    return found;
  }

  [[nodiscard]] SeriesHeader find_header(std::string_view text) const {
    std::vector<std::string> nearest;
    std::size_t nearest_line = 1;
    for (std::size_t line = 1; line <= kMaxTitleLines && !text.empty(); ++line) {
      const std::size_t length = std::min(text.find('\n'), text.size() - 1) + 1;
      for (const char separator : {'\t', ';', ','}) {
        const std::vector<std::string> titles = titles_in(text.substr(0, length), separator);
        const auto time = column_of(titles, columns_.time, 0, line);
        const auto value = column_of(titles, columns_.value, 1, line);
        if (time && value && (*time != *value || (columns_.time && columns_.value)))
          return {text, line, separator, *time, *value};
        if (titles.size() < 2 ||
            !(nearest.empty() || (columns_.time && time) || (columns_.value && value)))
          continue;
        nearest = titles;
        nearest_line = line;
      }
      text.remove_prefix(length);
    }
    for (const auto& wanted : {columns_.time, columns_.value}) {
      if (wanted && !column_of(nearest, wanted, 0, nearest_line))
        refuse(place(nearest_line), "{}", unknown_name("column", *wanted, nearest));
    }
    refuse(place(nearest_line),
           "the table needs a header with the time and then the value, or else the series must "
           "name its 'time' and "
           "its 'column'");
  }

  [[nodiscard]] double number_in(const CsvRow& row, std::size_t column, const std::string& title,
                                 const TableNumbers& numbers) const {
    if (column >= row.cells.size() || trim(row.cells[column]).empty()) {
      refuse(place(row.line), "the column {} has a gap here; fill it in, or delete the row",
             quote(title));
    }
    const std::string& cell = row.cells[column];
    const std::optional<double> number = numbers.read(cell, place(row.line));
    if (!number) {
      refuse(place(row.line), "the column {} must hold a number{}, not {}", quote(title),
             cell.find_first_of("-/:", 1) != std::string::npos && is_digit(cell[0])
                 ? " (for a date, the time since the start)"
                 : "",
             quote(cell));
    }
    return *number;
  }

  const SeriesColumns& columns_;
  const std::string& source_;
};

}  // namespace

void add_row(Series& series, double time, double value, const Location& where) {
  if (series.times.size() == limits::kSeriesRows)
    refuse(where, "the series has more than the limit of {} rows", limits::kSeriesRows);
  if (!series.times.empty() && time <= series.times.back()) {
    refuse(where, "the times of the series {} must rise, but {} follows {}", quote(series.name),
           time, series.times.back());
  }
  if (series.times.empty()) series.first_row = where;
  series.last_row = where;
  series.times.push_back(time);
  series.values.push_back(value);
}

void parse_series_table(std::string_view text, const SeriesColumns& columns,
                        const std::string& source, Series& series) {
  SeriesTableParser(columns, source).parse(text, series);
}

}  // namespace jumpctl::core
