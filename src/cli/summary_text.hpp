#pragma once

#include "cli/arguments.hpp"
#include "io/summary.hpp"

namespace jumpctl::core {

/// Prints a summary as JSON or for people, and its warnings on standard error.
void print_summary(const Json& summary, const Arguments& arguments);

void print_warning(std::string_view text);
void print_note(std::string_view text);

}  // namespace jumpctl::core
