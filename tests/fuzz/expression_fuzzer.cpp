#include <cstdint>
#include <cstdlib>

#include "model/expression_parser.hpp"
#include "model/time_steps.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  const std::string text(data, data + size);
  try {
    const Vocabulary vocabulary{{"X", "β"}, {"k"}, {{"f", parse_expression("2 * t", {}, "f")}}};
    const std::vector<double> values{3, 0};
    const Scope scope{values, values, 10, 1};
    const Expression expression = parse_expression(text, vocabulary, "here");
    // Results store the text, so it must mean the same when it is read again.
    const double value = expression.evaluate(scope);
    const double again = parse_expression(expression.text(), vocabulary, "here").evaluate(scope);
    if (value != again && !(std::isnan(value) && std::isnan(again))) std::abort();
    if (!(next_step(expression, scope) > scope.time)) std::abort();
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
