#include "io/queries.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

bool is_whole(double value) {
  return value >= 0 && value <= limits::kCount && value == std::floor(value);
}

double read_number(std::string_view text, std::string_view subject, const Location& where) {
  const std::optional<double> number = parse_number(text);
  if (!number) refuse(where, "{} must be a whole number, not {}", subject, quote(text));
  return *number;
}

double read_count(const Species& species, std::string_view text, const Location& where) {
  return read_number(text, "the count of " + quote(species.name), where);
}

/// Letter case counts only where it tells two of the `wanted` names apart.
std::optional<std::size_t> find_column(const CsvRow& header, const std::string& name,
                                       const std::vector<std::string>& wanted,
                                       const Location& where) {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    const std::string title(trim(header.cells[column]));
    const bool is_exact = std::find(wanted.begin(), wanted.end(), title) != wanted.end();
    if (is_exact ? title != name : lower_case(title) != lower_case(name)) continue;
    if (found) refuse(where, "two columns are called {}", quote(name));
    found = column;
  }
  return found;
}

}  // namespace

std::size_t checked_stage(const Problem& problem, double stage, const Location& where) {
  if (!is_whole(stage)) refuse(where, "the stage must be a whole number from 0, not {}", stage);
  if (!problem.horizon.infinite && stage >= static_cast<double>(problem.horizon.stages())) {
    refuse(where, "there is no stage {}; the stages are 0 to {}", stage,
           problem.horizon.stages() - 1);
  }
  return static_cast<std::size_t>(stage);
}

void check_counts(const Problem& problem, State state, const Location& where) {
  if (state.size() != problem.species.size()) {
    refuse(where, "the state has {} counts, and the problem has {} species", state.size(),
           problem.species.size());
  }
  for (std::size_t s = 0; s < state.size(); ++s) {
    if (is_whole(state[s])) continue;
    refuse(where, "the count of {} must be a whole number from 0 to {:g}, not {}",
           quote(problem.species[s].name), limits::kCount, state[s]);
  }
}

Query parse_query(const Problem& problem, const std::optional<std::string>& stage,
                  std::string_view state) {
  if (!stage && !problem.horizon.infinite)
    refuse("--stage", "is needed, since this policy changes from stage to stage");
  const std::vector<std::string> names = problem.species_names();
  Query query{
      stage ? checked_stage(problem, read_number(*stage, "the stage", "--stage"), "--stage") : 0,
      std::vector<double>(names.size(), NAN), "--state"};
  for (const std::string_view assignment : split(state, ',')) {
    const std::vector<std::string_view> sides = split(assignment, '=');
    if (sides.size() != 2) refuse(query.where, "expected NAME=COUNT, not {}", quote(assignment));
    const auto s = static_cast<std::size_t>(std::find(names.begin(), names.end(), trim(sides[0])) -
                                            names.begin());
    if (s == names.size())
      refuse(query.where, "{}", unknown_name("species", trim(sides[0]), names));
    if (!std::isnan(query.state[s])) refuse(query.where, "{} is given twice", quote(names[s]));
    query.state[s] = read_count(problem.species[s], sides[1], query.where);
  }
  for (std::size_t s = 0; s < names.size(); ++s) {
    if (std::isnan(query.state[s]))
      refuse(query.where, "the count of {} is missing", quote(names[s]));
  }
  check_counts(problem, query.state, query.where);
  return query;
}

std::vector<Query> parse_queries(const Problem& problem, const std::vector<CsvRow>& rows,
                                 const std::string& source) {
  if (rows.empty())
    refuse(source, "the table is empty; it needs a header with 'stage' and the species");
  const auto place = [&](const CsvRow& row) { return fmt::format("{}:{}", source, row.line); };
  const CsvRow& header = rows.front();
  std::vector<std::string> wanted = problem.species_names();
  if (std::find(wanted.begin(), wanted.end(), "stage") != wanted.end()) {
    refuse(place(header),
           "a species is called 'stage', so a table cannot tell it from the stage; use --state");
  }
  wanted.emplace_back("stage");
  std::vector<std::size_t> columns;
  for (const std::string& name : wanted) {
    const std::optional<std::size_t> column = find_column(header, name, wanted, place(header));
    if (!column && !(name == "stage" && problem.horizon.infinite))
      refuse(place(header), "the header has no column {}", quote(name));
    if (column) columns.push_back(*column);
  }

  std::vector<Query> queries;
  for (const CsvRow& row : std::span(rows).subspan(1)) {
    Query query{.where = place(row)};
    if (row.cells.size() != header.cells.size()) {
      refuse(query.where, "the row has {} cells, and the header has {}", row.cells.size(),
             header.cells.size());
    }
    for (const Species& species : problem.species) {
      query.state.push_back(
          read_count(species, row.cells[columns[query.state.size()]], query.where));
    }
    check_counts(problem, query.state, query.where);
    if (columns.size() == wanted.size()) {
      query.stage = checked_stage(
          problem, read_number(row.cells[columns.back()], "the stage", query.where), query.where);
    }
    queries.push_back(std::move(query));
  }
  return queries;
}

Sequence parse_sequence(const Problem& problem, std::string_view text) {
  const std::vector<std::string> names = problem.control_names();
  Sequence sequence;
  for (const std::string_view item : split(text, ',')) {
    if (const std::optional<double> index = parse_number(item)) {
      if (!is_whole(*index) || *index >= static_cast<double>(names.size())) {
        refuse("--policy", "there is no control {}; the controls are 0 to {}", *index,
               names.size() - 1);
      }
      sequence.push_back(static_cast<std::size_t>(*index));
    } else {
      sequence.push_back(static_cast<std::size_t>(
          std::find(names.begin(), names.end(), trim(item)) - names.begin()));
      if (sequence.back() == names.size())
        refuse("--policy", "{}", unknown_name("control", trim(item), names));
    }
  }
  const std::size_t stages = std::max<std::size_t>(problem.horizon.stages(), 1);
  if (sequence.size() != 1 && sequence.size() != stages && !problem.horizon.infinite) {
    refuse("--policy", "has {} controls; give one for each of the {} stages, or one for them all",
           sequence.size(), stages);
  }
  return sequence;
}

}  // namespace jumpctl::core
