#include <cstdint>
#include <cstdlib>

#include "io/encoding.hpp"
#include "io/state_table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  const std::string text(data, data + size);
  try {
    const Problem problem{.species = {{"X"}, {"β"}}, .horizon = {{0, 1, 2}}};
    const DecodedText decoded = decode_text(text, "t.csv", problem.species_names());
    const StateTable table = parse_state_table(problem, decoded.text, "t.csv");
    if (table.rows.size() != table.queries.size() + 1) std::abort();
    for (const CsvRow& row : table.rows) {
      const std::vector<CsvRow> again = parse_csv(csv_line(row.cells), ',', "out.csv");
      if (again.size() != 1 || again[0].cells.size() != table.rows[0].cells.size()) std::abort();
    }
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
