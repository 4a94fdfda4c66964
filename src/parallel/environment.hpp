// What launchers and schedulers say through environment variables.
#pragma once

#include <cstdlib>
#include <initializer_list>
#include <optional>
#include <string>

namespace jumpctl::core {

/// Returns the value of the first of `names` that is set.
inline std::optional<std::string> environment_text(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing changes the environment while threads run.
    if (const char* value = std::getenv(name)) return value;
  }
  return std::nullopt;
}

/// The same, if that value is a number that is not negative.
inline std::optional<double> environment_number(std::initializer_list<const char*> names) {
  const std::string text = environment_text(names).value_or("");
  char* end = nullptr;
  const double number = std::strtod(text.c_str(), &end);
  return end != text.c_str() && number >= 0 ? std::optional(number) : std::nullopt;
}

}  // namespace jumpctl::core
