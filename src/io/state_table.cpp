#include "io/state_table.hpp"

#include <algorithm>

#include "io/encoding.hpp"
#include "io/number_cell.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

struct Header {
  std::string_view text;  ///< The file from the header's line on.
  std::size_t line = 0;
  char separator = ',';
  std::vector<std::optional<std::size_t>> columns;  ///< Each species' column, then the stage's.

  [[nodiscard]] std::ptrdiff_t found() const {
    return std::count_if(columns.begin(), columns.end(),
                         [](auto column) { return column.has_value(); });
  }
};

std::vector<std::string> column_names(const Problem& problem) {
  std::vector<std::string> names = problem.species_names();
  names.emplace_back("stage");
  return names;
}

class StateTableParser {
 public:
  StateTableParser(const Problem& problem, const std::string& source)
      : problem_(problem), source_(source), wanted_(column_names(problem)), names_(wanted_) {
    if (std::count(wanted_.begin(), wanted_.end(), "stage") > 1)
      refuse(source,
             "a species is called 'stage', so a table cannot tell it from the stage; use --state");
  }

  StateTable parse(std::string_view text) {
    const Header header = find_header(text);
    StateTable table{parse_csv(header.text, header.separator, source_, header.line)};
    const std::size_t width = table.rows.front().cells.size();
    numbers_ = {std::span(table.rows).subspan(1), header.separator};
    for (CsvRow& row : std::span(table.rows).subspan(1)) {
      while (row.cells.size() > width && trim(row.cells.back()).empty()) row.cells.pop_back();
      const bool is_short = std::any_of(header.columns.begin(), header.columns.end(),
                                        [&](auto column) { return column >= row.cells.size(); });
      if (row.cells.size() > width || is_short)
        refuse(place(row.line), "the row has {} cells, and the header has {}", row.cells.size(),
               width);
      row.cells.resize(width);
      table.queries.push_back(read_row(header, row));
    }
    return table;
  }

 private:
  [[nodiscard]] Location place(std::size_t line) const {
    return fmt::format("{}:{}", source_, line);
  }

  [[nodiscard]] Header find_header(std::string_view text) const {
    if (trim(text).empty())
      refuse(source_, "the table is empty; it needs a header with 'stage' and the species");
    Header best{.line = 1, .columns = std::vector<std::optional<std::size_t>>(wanted_.size())};
    for (std::size_t line = 1; line <= kMaxTitleLines && !text.empty(); ++line) {
      const std::size_t length = std::min(text.find('\n'), text.size() - 1) + 1;
      for (const char separator : {',', ';', '\t'}) {
        Header header{text, line, separator, match(text.substr(0, length), separator, line)};
        if (header.found() > best.found()) best = std::move(header);
      }
      if (!first_missing(best)) return best;
      text.remove_prefix(length);
    }
    refuse(place(best.line),
           "the header has no column {}; commas, semicolons or tabs must part the columns",
           quote(first_missing(best).value_or("")));
  }

  [[nodiscard]] std::optional<std::string> first_missing(const Header& header) const {
    const std::size_t needed = wanted_.size() - (problem_.horizon.is_infinite() ? 1 : 0);
    for (std::size_t i = 0; i < needed; ++i) {
      if (!header.columns[i]) return wanted_[i];
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<std::optional<std::size_t>> match(std::string_view text, char separator,
                                                              std::size_t line) const {
    std::vector<CsvRow> rows;
    try {
      rows = parse_csv(text, separator, source_);
    } catch (const InputError&) {
      // It is a title, or has another separator.
    }
    std::vector<std::optional<std::size_t>> columns(wanted_.size());
    for (std::size_t column = 0; !rows.empty() && column < rows.front().cells.size(); ++column) {
      const std::optional<std::size_t> index = names_.find(rows.front().cells[column]);
      if (index && columns[*index])
        refuse(place(line), "two columns are called {}", quote(wanted_[*index]));
      if (index) columns[*index] = column;
    }
    return columns;
  }

  [[nodiscard]] Query read_row(const Header& header, const CsvRow& row) const {
    Query query{.where = place(row.line)};
    const auto number = [&](std::size_t i) {
      const std::string& cell = row.cells[header.columns[i].value()];
      if (i < problem_.counts() || i == problem_.species.size())
        return read_whole(cell, header.separator, wanted_[i], query.where);
      const std::optional<double> value = numbers_.read(cell, query.where);
      if (!value)
        refuse(query.where, "the column {} must hold a number, not {}", quote(wanted_[i]),
               quote(cell));
      return *value;
    };
    for (std::size_t s = 0; s < problem_.species.size(); ++s) query.state.push_back(number(s));
    check_counts(problem_, query.state, query.where);
    if (header.columns.back())
      query.stage = checked_stage(problem_, number(wanted_.size() - 1), query.where);
    return query;
  }

  static double read_whole(std::string_view cell, char separator, const std::string& name,
                           const Location& where) {
    const NumberCell number = read_number_cell(cell, separator);
    if (number.is_ambiguous) {
      refuse(where,
             "{} in the column {} is ambiguous: the mark could part thousands or decimals. "
             "Write plain digits",
             quote(cell), quote(name));
    }
    if (!number.value)
      refuse(where, "the column {} must hold a whole number, not {}", quote(name), quote(cell));
    return snap_to_whole(*number.value);
  }

  const Problem& problem_;
  const std::string& source_;
  std::vector<std::string> wanted_;
  NameFinder names_;
  TableNumbers numbers_{{}, ','};
};

}  // namespace

StateTable parse_state_table(const Problem& problem, std::string_view text,
                             const std::string& source) {
  return StateTableParser(problem, source).parse(text);
}

}  // namespace jumpctl::core
