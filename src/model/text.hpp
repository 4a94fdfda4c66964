// Locale-independent helpers for UTF-8 text.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace jumpctl::core {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_space(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }
inline bool is_control_character(char c) { return static_cast<unsigned char>(c) < ' ' || c == 127; }
inline bool is_utf8_continuation(char c) { return (static_cast<unsigned char>(c) >> 6U) == 2; }

/// The length of the name that `text` starts with: letters of any script, digits and underscores.
std::size_t name_length(std::string_view text);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string replace_all(std::string_view text, std::string_view sought, std::string_view with);

/// The first few items, and how many more there are.
std::string some_of(std::vector<std::string> items);

/// The finite number that all of `text` spells, surrounding spaces aside.
std::optional<double> parse_number(std::string_view text);

/// Rounds a value that is whole but for rounding error, such as 24.999999999999996, and returns any
/// other unchanged.
double snap_to_whole(double value);

/// The same for a decimal of up to ten digits, such as 0.29999999999999993.
double snap_to_decimal(double value);

}  // namespace jumpctl::core
