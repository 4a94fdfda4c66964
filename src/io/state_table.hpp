// A table of stages and states, as a spreadsheet saves it.
#pragma once

#include "io/csv.hpp"
#include "io/queries.hpp"

namespace jumpctl::core {

struct StateTable {
  std::vector<CsvRow> rows;    ///< From the header on, all of one length.
  std::vector<Query> queries;  ///< One for each row after the header.
};

/// The header is the first line that names the stage and every species, between commas, semicolons
/// or tabs. What stands above it is a title.
StateTable parse_state_table(const Problem& problem, std::string_view text,
                             const std::string& source);

}  // namespace jumpctl::core
