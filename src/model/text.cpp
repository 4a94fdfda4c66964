#include "model/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace jumpctl::core {
namespace {

bool is_letter(char c) {
  const bool beyond_ascii = static_cast<unsigned char>(c) > 127;
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || beyond_ascii;
}

}  // namespace

std::size_t name_length(std::string_view text) {
  if (text.empty() || !is_letter(text.front())) return 0;
  std::size_t length = 1;
  while (length < text.size() && (is_letter(text[length]) || is_digit(text[length]))) ++length;
  return length;
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t at = text.find(separator); at != std::string_view::npos;
       at = text.find(separator)) {
    parts.push_back(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string replace_all(std::string_view text, std::string_view sought, std::string_view with) {
  std::string replaced;
  for (std::size_t at = text.find(sought); at != std::string_view::npos; at = text.find(sought)) {
    replaced.append(text.substr(0, at)).append(with);
    text.remove_prefix(at + sought.size());
  }
  return replaced.append(text);
}

std::string some_of(std::vector<std::string> items) {
  constexpr std::size_t kMaxNamed = 4;
  const std::size_t count = items.size();
  items.resize(std::min(count, kMaxNamed));
  return fmt::format("{}{}", fmt::join(items, ", "),
                     count > kMaxNamed ? fmt::format(", and {} more", count - kMaxNamed) : "");
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc{} || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

double snap_to_whole(double value) {
  // The relative tolerance allows for thousands of roundings. Its cap keeps a real fraction of a
  // very large count from passing as rounding error.
  constexpr double kRounding = 1e-12;
  constexpr double kLargestError = 1e-3;
  const double whole = std::round(value) + 0.0;  // Not -0.
  const double error = std::min(kRounding * std::max(std::fabs(whole), 1.0), kLargestError);
  return std::fabs(value - whole) <= error ? whole : value;
}

double snap_to_decimal(double value) {
  // A product and a quotient of rounded numbers stay within this relative error.
  constexpr double kRoundingErrors = 1e-15;
  const double decimal = parse_number(fmt::format("{:.10g}", value)).value_or(value);
  return std::fabs(decimal - value) <= kRoundingErrors * std::fabs(value) ? decimal : value;
}

}  // namespace jumpctl::core
