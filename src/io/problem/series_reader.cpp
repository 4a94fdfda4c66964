#include "io/problem/series_reader.hpp"

#include "io/encoding.hpp"
#include "io/series_table.hpp"
#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

void read_listed_rows(const Field& field, Series& series) {
  field.allow_only({"times", "values", "interpolation"});
  const std::vector<Field> times = field.require("times").elements(limits::kSeriesRows);
  const std::vector<Field> values = field.require("values").elements(limits::kSeriesRows);
  if (times.empty() || times.size() != values.size())
    field.fail(fmt::format("has {} times and {} values", times.size(), values.size()));
  for (std::size_t i = 0; i < times.size(); ++i)
    add_row(series, times[i].number(), values[i].number(), times[i].where());
}

void read_file_rows(const Field& field, const TableSource& tables, std::vector<std::string>& notes,
                    Series& series) {
  field.allow_only({"file", "time", "column", "interpolation"});
  const Field path = field.require("file");
  const std::string& name = path.string();
  if (!tables) path.fail("cannot be followed from here");
  SeriesColumns columns;
  std::vector<std::string> titles;
  if (const auto title = field.find("time")) columns.time = titles.emplace_back(title->string());
  if (const auto title = field.find("column")) columns.value = titles.emplace_back(title->string());
  try {
    auto [bytes, source] = tables(name);
    const DecodedText decoded = decode_text(std::move(bytes), source, titles);
    if (decoded.note) notes.push_back(*decoded.note);
    parse_series_table(decoded.text, columns, source, series);
  } catch (const InputError& error) {
    refuse(path.where(), "{}", error.what());
  }
  for (Location* row : {&series.first_row, &series.last_row})
    *row = fmt::format("{}: {}", path.where(), *row);
}

}  // namespace

Series read_series(const Field& field, const TableSource& tables, std::vector<std::string>& notes) {
  Series series{.name = field.name()};
  if (field.find("times") || field.find("values")) {
    read_listed_rows(field, series);
  } else {
    read_file_rows(field, tables, notes, series);
  }
  if (const auto interpolation = field.find("interpolation")) {
    series.is_linear = interpolation->string() == "linear";
    if (!series.is_linear && interpolation->string() != "step")
      interpolation->fail(R"(must be "linear" or "step")");
  }
  return series;
}

}  // namespace jumpctl::core
