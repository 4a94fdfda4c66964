#include "io/value_table.hpp"

#include <algorithm>
#include <functional>
#include <set>
#include <span>

#include "io/csv.hpp"
#include "io/encoding.hpp"
#include "io/number_cell.hpp"
#include "model/limits.hpp"
#include "model/subscripts.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

using TableValues = std::vector<TableValue>;
using Reading = std::function<TableValues()>;

/// Returns what the readings that fit the table agree on. If none fits, the first says why.
TableValues agreed_values(const std::vector<Reading>& readings, const std::string& source,
                          std::string_view doubt) {
  std::optional<TableValues> agreed;
  std::optional<std::string> complaint;
  for (const Reading& reading : readings) {
    TableValues values;
    try {
      values = reading();
    } catch (const InputError& error) {
      if (!complaint) complaint = error.what();
      continue;
    }
    if (agreed && !std::ranges::equal(*agreed, values, {}, &TableValue::value, &TableValue::value))
      refuse(source, "the table is ambiguous: {}", doubt);
    agreed = std::move(values);
  }
  if (!agreed) throw InputError(complaint.value());
  return *std::move(agreed);
}

/// One direction of a table. Without an index, it has a single place, and any label names that.
class TableAxis {
 public:
  explicit TableAxis(const Index* index = nullptr)
      : index_(index),
        finder_(index != nullptr ? index->labels.all() : std::vector<std::string>()) {}

  [[nodiscard]] const Index* index() const { return index_; }
  [[nodiscard]] std::size_t size() const { return index_ != nullptr ? index_->labels.size() : 1; }

  /// The cell may also hold a member's name, such as S[child].
  [[nodiscard]] std::optional<std::size_t> find(std::string_view cell) const {
    if (index_ == nullptr) return 0;
    if (const auto position = finder_.find(cell)) return position;
    cell = trim(cell);
    if (cell.starts_with('\''))
      return finder_.find(cell.substr(1));  // A spreadsheet's mark of text.
    const auto member = split_subscripted(cell);
    if (!member || member->subscripts.size() != 1) return std::nullopt;
    return finder_.find(member->subscripts.front());
  }

  [[nodiscard]] std::string needs() const {
    if (index_ == nullptr) return "one is needed";
    return fmt::format("the index {} has {} labels", quote(index_->name), size());
  }

 private:
  const Index* index_;
  NameFinder finder_;
};

/// A title need not be valid CSV, so the table starts after the last line above the numbers that is
/// not.
std::vector<CsvRow> parse_below_titles(std::string_view text, char separator,
                                       const std::string& source) {
  try {
    return parse_csv(text, separator, source);
  } catch (const InputError&) {
    std::string_view rest = text;
    std::size_t first_line = 1;
    for (std::size_t line = 1; line <= kMaxTitleLines && !rest.empty(); ++line) {
      const std::string_view title = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
      rest.remove_prefix(title.size());
      try {
        const std::vector<CsvRow> rows = parse_csv(title, separator, source);
        if (!rows.empty() && read_number_cell(rows[0].cells.back(), separator).value) break;
      } catch (const InputError&) {
        text = rest;
        first_line = line + 1;
      }
    }
    return parse_csv(text, separator, source, first_line);
  }
}

/// Spreadsheets save the empty cells to the left and right of a table too.
std::vector<CsvRow> without_margins(std::vector<CsvRow> rows) {
  const auto is_filled = [](const std::string& cell) { return !trim(cell).empty(); };
  if (rows.empty()) return rows;
  const auto indent_of = [&](const CsvRow& row) {
    return std::ranges::find_if(row.cells, is_filled) - row.cells.begin();
  };
  const std::ptrdiff_t margin = indent_of(rows.back());
  for (CsvRow& row : rows) {
    while (!is_filled(row.cells.back())) row.cells.pop_back();
    if (indent_of(row) >= margin) row.cells.erase(row.cells.begin(), row.cells.begin() + margin);
  }
  return rows;
}

/// A table under one choice of separator.
class Sheet {
 public:
  Sheet(std::vector<CsvRow> rows, char separator, const std::vector<TableAxis>& axes,
        const std::string& source)
      : body_(std::move(rows)), separator_(separator), axes_(axes), source_(source) {
    const auto first = std::ranges::find_if(body_, [&](const CsvRow& row) { return is_data(row); });
    if (first == body_.end()) refuse(source_, "the table has no numbers");
    if (first != body_.begin()) heading_ = *(first - 1);
    body_.erase(body_.begin(), first);
    numbers_ = {body_, separator_};
  }

  /// Whether a line of words stands above the numbers, with a cell for each of their columns.
  [[nodiscard]] bool has_heading() const { return heading_ && heading_->cells.size() == width(); }

  /// Whether the first of two columns looks like labels, right or wrong: numbers that never repeat,
  /// and that count up by one unless the index's own labels are numbers.
  [[nodiscard]] bool has_numbered_rows() const {
    if (axes_.size() != 1 || width() != 2 || body_.size() < 2) return false;
    std::set<double> numbers;
    bool counts_up = true;
    for (const CsvRow& row : body_) {
      const std::optional<double> number = parse_number(row.cells[0]);
      if (!number || row.cells.size() != 2) return false;
      counts_up = counts_up && (numbers.empty() || *number == *numbers.rbegin() + 1);
      if (!numbers.insert(*number).second) return false;
    }
    return counts_up || parse_number(axes_.front().index()->labels.all().front());
  }

  [[nodiscard]] TableValues read() const {
    if (axes_.empty()) return bare_list();
    if (axes_.size() > 2) return records();
    const TableAxis none;
    const TableAxis& first = axes_.front();
    const TableAxis& last = axes_.back();
    std::vector<Reading> readings;
    if (axes_.size() == 1) {
      readings = {[&] { return grid(first, none); }, [&] { return grid(none, first); }};
      if (width() > 2 || body_.size() == 1) std::swap(readings[0], readings[1]);
      return agreed_values(readings, source_,
                           "its labels could run along the first row or down the first column. "
                           "Leave the labels out");
    }
    readings = {[&] { return grid(first, last); }, [&] { return records(); }};
    if (width() == 3 && body_.size() > first.size() + 1) std::swap(readings[0], readings[1]);
    if (is_transposed()) readings = {[&] { return transposed(grid(last, first)); }};
    return agreed_values(readings, source_,
                         "it could be a grid, or have a row for each value. Add a header");
  }

 private:
  [[nodiscard]] std::size_t width() const { return body_.back().cells.size(); }
  [[nodiscard]] Location place(const CsvRow& row) const {
    return fmt::format("{}:{}", source_, row.line);
  }

  /// A title may hold a number, such as a year, if it does not look like the rows below it.
  [[nodiscard]] bool is_data(const CsvRow& row) const {
    const auto is_number = [&](const std::string& cell) {
      return read_number_cell(cell, separator_).value.has_value();
    };
    const auto is_label = [&](const TableAxis& axis) {
      return axis.find(row.cells[0]).has_value();
    };
    return std::ranges::any_of(row.cells, is_number) &&
           (row.cells.size() == width() || is_number(row.cells[0]) ||
            std::ranges::any_of(axes_, is_label));
  }

  /// Only labels can show that the first index runs along the header.
  [[nodiscard]] bool is_transposed() const {
    const auto heads = [&](const TableAxis& axis) {
      const auto is_label = [&](const std::string& cell) { return axis.find(cell).has_value(); };
      return heading_ && heading_->cells.size() >= axis.size() &&
             std::ranges::all_of(std::span(heading_->cells).last(axis.size()), is_label);
    };
    return heads(axes_[0]) && !heads(axes_[1]);
  }

  [[nodiscard]] TableValues transposed(const TableValues& values) const {
    TableValues turned(values.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      turned[i % axes_[0].size() * axes_[1].size() + i / axes_[0].size()] = values[i];
    return turned;
  }

  [[nodiscard]] TableValues bare_list() const {
    TableValues values;
    for (const CsvRow& row : body_) {
      if (body_.size() > 1 && row.cells.size() > 1)
        refuse(place(row), "the table must be one row or one column of numbers");
      for (const std::string& cell : row.cells) values.push_back(value_in(row, cell));
    }
    return values;
  }

  [[nodiscard]] TableValues grid(const TableAxis& down, const TableAxis& across) const {
    const bool has_labels = width() == across.size() + 1;
    const bool starts_with_number =
        read_number_cell(body_.back().cells[0], separator_).value.has_value();
    // A lone row may have a name, but a number in its place is one value too many.
    if (has_labels ? starts_with_number && down.index() == nullptr : width() != across.size()) {
      refuse(place(body_.back()), "the row has {} values, and {}",
             width() - (starts_with_number ? 0 : 1), across.needs());
    }
    std::span<const CsvRow> rows = body_;
    const CsvRow* header = heading_ && is_header(*heading_, across) ? &*heading_ : nullptr;
    if (header == nullptr && rows.size() == down.size() + 1 && is_numeric_header(down, across)) {
      header = &rows.front();
      rows = rows.subspan(1);
    }
    if (rows.size() != down.size()) {
      refuse(place(rows.back()), "the table has {} rows of values, and {}", rows.size(),
             down.needs());
    }
    const std::vector<std::size_t> columns = columns_under(header, across);
    // Labels on one side only do not say whether the other side is in their order too.
    const bool is_square = down.index() == across.index();
    if (is_square && !has_labels && !std::ranges::is_sorted(columns))
      refuse(place(*header),
             "the columns are not in the index's order, so the rows need labels too");
    TableValues values(down.size() * across.size());
    for (std::size_t r = 0; r < rows.size(); ++r) {
      const CsvRow& row = rows[r];
      require_width(row, width());
      const std::size_t position = has_labels ? label_in(row, row.cells[0], down) : r;
      if (is_square && header == nullptr && position != r)
        refuse(place(row), "the rows are not in the index's order, so the columns need labels too");
      if (values[position * across.size()].line != 0)
        refuse(place(row), "two rows have the label {}", quote(row.cells[0]));
      for (std::size_t c = 0; c < columns.size(); ++c)
        values[position * across.size() + columns[c]] =
            value_in(row, row.cells[c + (has_labels ? 1 : 0)]);
    }
    return values;
  }

  /// A line that is as wide as the table must be a header, so that mistyped labels are not skipped
  /// as a title.
  [[nodiscard]] static bool is_header(const CsvRow& row, const TableAxis& across) {
    if (across.size() == 1) return false;
    const auto is_label = [&](const std::string& cell) { return across.find(cell).has_value(); };
    return row.cells.size() >= across.size() ||
           (row.cells.size() > 1 && std::ranges::any_of(row.cells, is_label));
  }

  /// Whether the first row with numbers holds labels, or a heading such as "age,2020".
  [[nodiscard]] bool is_numeric_header(const TableAxis& down, const TableAxis& across) const {
    const std::vector<std::string>& cells = body_.front().cells;
    if (across.index() == nullptr)
      return cells.size() == 2 && (trim(cells[0]).empty() ||
                                   lower_case(trim(cells[0])) == lower_case(down.index()->name));
    const auto is_label = [&](const std::string& cell) { return across.find(cell).has_value(); };
    return cells.size() >= across.size() &&
           std::ranges::all_of(std::span(cells).last(across.size()), is_label);
  }

  /// The position in the index of each column of values.
  [[nodiscard]] std::vector<std::size_t> columns_under(const CsvRow* header,
                                                       const TableAxis& across) const {
    // The cell above the rows' labels may be left out.
    if (header != nullptr && header->cells.size() != across.size()) require_width(*header, width());
    std::vector<std::size_t> columns;
    std::vector<bool> seen(across.size());
    for (std::size_t c = 0; c < across.size(); ++c) {
      if (header == nullptr) {
        columns.push_back(c);
        continue;
      }
      const std::string& cell = std::span(header->cells).last(across.size())[c];
      columns.push_back(label_in(*header, cell, across));
      if (seen[columns.back()])
        refuse(place(*header), "two columns have the label {}", quote(cell));
      seen[columns.back()] = true;
    }
    return columns;
  }

  /// Reads a row for each value, with its labels before it.
  [[nodiscard]] TableValues records() const {
    std::size_t count = 1;
    for (std::size_t a = 0; a < axes_.size(); ++a) {
      count *= axes_[a].size();
      if (!has_heading() || a >= width()) continue;
      const auto is_named = [&](const TableAxis& axis) {
        return lower_case(axis.index()->name) == lower_case(trim(heading_->cells[a]));
      };
      if (!is_named(axes_[a]) && std::ranges::any_of(axes_, is_named))
        refuse(place(*heading_), "the columns must be in the order of the family's indices");
    }
    TableValues values(count);
    for (const CsvRow& row : body_) {
      require_width(row, axes_.size() + 1);
      std::size_t position = 0;
      for (std::size_t a = 0; a < axes_.size(); ++a)
        position = position * axes_[a].size() + label_in(row, row.cells[a], axes_[a]);
      if (values[position].line != 0)
        refuse(place(row), "the row has the labels of line {}", values[position].line);
      values[position] = value_in(row, row.cells.back());
    }
    if (body_.size() != count) {
      refuse(place(body_.back()), "the table has {} rows of values, and the family has {} members",
             body_.size(), count);
    }
    return values;
  }

  void require_width(const CsvRow& row, std::size_t cells) const {
    if (row.cells.size() != cells)
      refuse(place(row), "the row has {} cells, where {} are expected", row.cells.size(), cells);
  }

  [[nodiscard]] std::size_t label_in(const CsvRow& row, const std::string& cell,
                                     const TableAxis& axis) const {
    if (const auto position = axis.find(cell)) return *position;
    refuse(place(row), "for the index {}: {}", quote(axis.index()->name),
           unknown_name("label", trim(cell), axis.index()->labels.all()));
  }

  [[nodiscard]] TableValue value_in(const CsvRow& row, std::string_view cell) const {
    const std::optional<double> number = numbers_.read(cell, place(row));
    if (!number) refuse(place(row), "expected a number, not {}", quote(cell));
    return {*number, row.line};
  }

  std::vector<CsvRow> body_;       ///< From the first row of numbers on.
  std::optional<CsvRow> heading_;  ///< The line of words above it.
  char separator_;
  const std::vector<TableAxis>& axes_;
  const std::string& source_;
  TableNumbers numbers_{{}, separator_};
};

}  // namespace

std::vector<TableValue> parse_value_table(std::string_view text,
                                          const std::vector<const Index*>& axes,
                                          const std::string& source) {
  const auto ends_cell = [](char c) { return c == ',' || c == ';' || c == '\t' || c == '\n'; };
  if (static_cast<std::size_t>(std::ranges::count_if(text, ends_cell)) > limits::kDocumentParts)
    refuse(source, "the table has more than the limit of {} cells", limits::kDocumentParts);
  const std::vector<TableAxis> directions(axes.begin(), axes.end());
  const auto sheet = [&](char separator) {
    return Sheet(without_margins(parse_below_titles(text, separator, source)), separator,
                 directions, source);
  };
  // The last line is the one that cannot be a title.
  const std::string_view last = trim(text).substr(trim(text).rfind('\n') + 1);
  for (const char separator : {'\t', ';'}) {
    if (last.find(separator) != std::string_view::npos) return sheet(separator).read();
  }
  // A single column has no separator, so its commas may be decimal ones.
  const bool may_be_column = axes.size() < 2 && std::ranges::count(last, ',') < 2;
  if (!may_be_column) return sheet(',').read();
  const Reading with_commas = [&] { return sheet(',').read(); };
  const Reading as_column = [&] { return sheet('\t').read(); };
  // A header that fits settles which it is.
  bool is_numbered = false;
  try {
    const Sheet columns = sheet(',');
    is_numbered = columns.has_numbered_rows();
    if (columns.has_heading() || is_numbered) {
      TableValues values = columns.read();
      if (columns.has_heading()) return values;
    }
  } catch (const InputError& error) {
    // Wrong labels must not pass for the whole parts of decimals. Otherwise the line may be a title
    // with a comma in it.
    if (is_numbered)
      throw InputError(
          fmt::format("{} (if the commas part decimals, write decimal points)", error.what()));
  }
  return agreed_values({with_commas, as_column}, source,
                       "its commas could part columns or decimals. Add a header such as "
                       "'label,value', or write decimal points");
}

}  // namespace jumpctl::core
