#include <cstdint>
#include <cstdlib>

#include "io/sbml/container.hpp"
#include "model/diagnostics.hpp"
#include "model/limits.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  try {
    const std::string text = unpack_model({data, data + size}, "m.omex");
    if (text.size() > limits::kFileBytes) std::abort();
    refuse_other_languages(text, "m.omex");
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
