#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "io/value_table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  const std::string text(data, data + size);
  const Index age{"age", {"child", "65+"}};
  const Index tank{"tank", {"0", "1", "2"}, true};
  const std::vector<std::vector<const Index*>> shapes{
      {}, {&age}, {&tank}, {&age, &age}, {&age, &tank}, {&age, &age, &age}};
  for (const std::vector<const Index*>& axes : shapes) {
    try {
      const std::vector<TableValue> values = parse_value_table(text, axes, "t.csv");
      std::size_t members = 1;
      for (const Index* axis : axes) members *= axis->labels.size();
      if (!axes.empty() && values.size() != members) std::abort();
      for (const TableValue& cell : values) {
        if (cell.line == 0 || !std::isfinite(cell.value)) std::abort();
      }
    } catch (const jumpctl::InputError&) {
      // A refusal is a right answer.
    }
  }
  return 0;
}
