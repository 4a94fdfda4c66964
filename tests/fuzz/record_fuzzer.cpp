#include <cstdint>
#include <cstdlib>

#include "io/run_record.hpp"
#include "jumpctl/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  try {
    std::string given = format_record({});
    given.insert(given.find('\n') + 1, std::string(data, data + size) + '\n');
    const std::string text = format_record(parse_record(given, "r.jsonl"));
    if (format_record(parse_record(text, "again.jsonl")) != text) std::abort();
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
