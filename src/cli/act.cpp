#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/summary_text.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "io/result/reader.hpp"
#include "io/state_table.hpp"

namespace jumpctl::core {
namespace {

void warn_if_out_of_bounds(const Problem& problem, const std::vector<Query>& queries) {
  for (const Query& query : queries) {
    for (std::size_t s = 0; s < query.state.size(); ++s) {
      const Species& species = problem.species[s];
      if (query.state[s] >= species.min && query.state[s] <= species.max) continue;
      return print_warning(fmt::format(
          "{}: the count of {} is outside its bounds, so the model never reaches this state",
          query.where, quote(species.name)));
    }
  }
}

/// A CSV file keeps the columns that scripts know, so its swayed rows are named in a warning.
void warn_if_swayed(const Policy& policy, const std::vector<Query>& queries) {
  constexpr std::size_t kMaxNamed = 10;
  std::vector<std::string> places;
  for (const Query& query : queries) {
    if (policy.decide(query.stage, query.state).swayed) places.push_back(query.where);
  }
  if (places.empty()) return;
  const std::size_t count = places.size();
  places.resize(std::min(count, kMaxNamed));
  print_warning(
      fmt::format("the boundary of the solved states may have swayed {} of these decisions, at "
                  "{}{}. --json marks each; "
                  "a larger exact.box settles them",
                  count, fmt::join(places, ", "), count > kMaxNamed ? " and more" : ""));
}

Json as_json(const StoredResult& result, const Query& query) {
  const Lookup decision = result.policy.decide(query.stage, query.state);
  Json answer{{"stage", query.stage}};
  for (std::size_t s = 0; s < query.state.size(); ++s)
    answer["state"][result.problem.species[s].name] = json_number(query.state[s]);
  answer["control"] = decision.control;
  answer["name"] = result.problem.controls[decision.control].name;
  answer["source"] = name_of(decision.source);
  answer["value"] = decision.value ? Json(*decision.value) : Json();
  answer["swayed"] = decision.swayed;
  return answer;
}

void act_once(const Arguments& arguments, const StoredResult& result, const std::string& state) {
  const Query query = parse_query(result.problem, arguments.stage, state);
  warn_if_out_of_bounds(result.problem, {query});
  if (arguments.json) return fmt::print("{}\n", to_text(as_json(result, query)));
  const Lookup decision = result.policy.decide(query.stage, query.state);
  fmt::print("control {}: {} (source: {}{}){}\n", decision.control,
             result.problem.controls[decision.control].name, name_of(decision.source),
             decision.value ? fmt::format(", value: {:.6g}", *decision.value) : "",
             decision.swayed ? "; the boundary of the solved states may have swayed this" : "");
}

void act_on_table(const Arguments& arguments, const StoredResult& result, const std::string& file) {
  const DecodedText decoded = decode_text(read_bytes(file), file, result.problem.species_names());
  if (decoded.note) print_note(*decoded.note);
  StateTable table = parse_state_table(result.problem, decoded.text, file);
  std::vector<CsvRow>& rows = table.rows;
  const std::vector<Query>& queries = table.queries;
  warn_if_out_of_bounds(result.problem, queries);
  if (arguments.json) {
    Json answers = Json::array();
    for (const Query& query : queries) answers.push_back(as_json(result, query));
    return fmt::print("{}\n", to_text({{"rows", std::move(answers)}}));
  }
  warn_if_swayed(result.policy, queries);
  const auto print_row = [&](std::size_t row, std::initializer_list<std::string> added) {
    rows[row].cells.insert(rows[row].cells.end(), added);
    fmt::print("{}", csv_line(rows[row].cells));
  };
  print_row(0, {"control", "name", "source", "value"});
  for (std::size_t i = 0; i < queries.size(); ++i) {
    const Lookup decision = result.policy.decide(queries[i].stage, queries[i].state);
    print_row(i + 1,
              {std::to_string(decision.control), result.problem.controls[decision.control].name,
               std::string(name_of(decision.source)),
               decision.value ? fmt::format("{}", *decision.value) : ""});
  }
}

}  // namespace

void act_command(const Arguments& arguments, Communicator& /*comm*/) {
  if (arguments.state && !arguments.states)
    return act_once(arguments, read_result(arguments.input), *arguments.state);
  if (arguments.states && !arguments.state && !arguments.stage)
    return act_on_table(arguments, read_result(arguments.input), *arguments.states);
  refuse("act", "give either --stage and --state, or --states");
}

}  // namespace jumpctl::core
