#include <cstdint>
#include <cstdlib>

#include "io/run_record.hpp"
#include "jumpctl/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  try {
    const std::string text =
        format_record(parse_record(format_record({}) + std::string(data, data + size), "r.jsonl"));
    if (format_record(parse_record(text, "again.jsonl")) != text) std::abort();
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
