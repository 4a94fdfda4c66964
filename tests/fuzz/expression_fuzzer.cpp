#include <cstdint>
#include <cstdlib>

#include "model/expression_parser.hpp"
#include "model/time_steps.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  const std::string text(data, data + size);
  try {
    Vocabulary vocabulary{{"X", "β", "S[child]", "S[65+]", "Y[0]", "Y[1]"},
                          {"k"},
                          {"f"},
                          {parse_expression("2 * t", {}, "f")}};
    vocabulary.indices.add("age", {"child", "65+"});
    vocabulary.indices.add("tank", {"0", "1"});
    const std::vector<double> values{3, 0, 1, 2, 4, 5};
    const Scope scope{values, values, 10, 1};
    Expander expander(vocabulary);
    const Bindings bindings{{"i", vocabulary.indices.find("tank"), 0}};
    const Expression expression =
        parse_expression(expander.substitute(text, bindings, "here"), expander, "here");
    // The count that refuses a sum early must never be above the true one.
    if (expander.min_operations(expression.text(), "here") >
        static_cast<double>(expression.nodes().size()))
      std::abort();
    // Results store the text, so it must mean the same when it is read again.
    const double value = expression.evaluate(scope);
    const double again = parse_expression(expression.text(), vocabulary, "here").evaluate(scope);
    if (value != again && !(std::isnan(value) && std::isnan(again))) std::abort();
    if (acts_in_steps(expression) && !(next_step(expression, scope) > scope.time)) std::abort();
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
