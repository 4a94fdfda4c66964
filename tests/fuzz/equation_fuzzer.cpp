#include <cstdint>
#include <cstdlib>

#include "model/equation.hpp"
#include "model/vocabulary.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  const std::string text(data, data + size);
  try {
    const Vocabulary vocabulary{{"X", "β", "e", "S[child]", "S[65+]"}};
    const Equation equation = parse_equation(text, vocabulary, "here");
    if (parse_equation(equation.text, vocabulary, "here").jump != equation.jump) std::abort();
    for (const auto& [species, number] : equation.reactants) {
      if (species >= vocabulary.species.size() || number < 1) std::abort();
    }
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
