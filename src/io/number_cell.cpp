#include "io/number_cell.hpp"

#include <algorithm>
#include <string>

#include "io/encoding.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// Whether the digits stand in threes between marks like the one at `first`, as in 1'234'567.
bool is_grouped(std::string_view text, std::size_t first) {
  if (first == 0 || first > 3 || text.front() == '0' || (text.size() - first) % 4 != 0 ||
      std::string_view(",._'").find(text[first]) == std::string_view::npos) {
    return false;
  }
  for (std::size_t i = first; i < text.size(); ++i) {
    if ((i - first) % 4 == 0 ? text[i] != text[first] : !is_digit(text[i])) return false;
  }
  return true;
}

}  // namespace

NumberCell read_number_cell(std::string_view cell, char separator) {
  std::string text(trim(cell));
  if (std::ranges::all_of(text, is_digit)) return {parse_number(text)};
  text = replace_all(canonical_name(text, false), "−", "-");
  if (text.starts_with('\'')) text.erase(0, 1);  // A spreadsheet's mark of text.
  const std::string sign = text.starts_with('-') ? "-" : "";
  text.erase(0, sign.size());
  NumberCell number;
  if (const std::size_t mark = text.find_first_not_of("0123456789"); is_grouped(text, mark)) {
    const bool could_be_decimal =
        text.size() == mark + 4 && (text[mark] == ',' || text[mark] == '.');
    number.is_ambiguous = could_be_decimal && (text[mark] == ',' || separator == ';');
    if (!could_be_decimal) std::erase(text, char{text[mark]});
  }
  if (const std::size_t mark = text.find_first_of(".,"); mark != std::string::npos)
    number.decimal_mark = text[mark];
  std::ranges::replace(text, ',', '.');
  number.value = parse_number(sign + text);
  return number;
}

TableNumbers::TableNumbers(std::span<const CsvRow> rows, char separator) : separator_(separator) {
  for (const CsvRow& row : rows) {
    for (const std::string& cell : row.cells) {
      const NumberCell number = read_number_cell(cell, separator);
      if (number.value && !number.is_ambiguous) decimal_marks_.insert(number.decimal_mark);
    }
  }
}

std::optional<double> TableNumbers::read(std::string_view cell, const Location& where) const {
  const NumberCell number = read_number_cell(cell, separator_);
  if (number.value && number.is_ambiguous && !decimal_marks_.contains(number.decimal_mark)) {
    refuse(
        where,
        "{} is ambiguous: the mark could part thousands or decimals. Write plain digits, or add a "
        "zero to the decimals",
        quote(cell));
  }
  return number.value;
}

}  // namespace jumpctl::core
