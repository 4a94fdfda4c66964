#include "model/diagnostics.hpp"

#include <algorithm>
#include <numeric>

#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// One line of a terminal is enough to recognise a text by.
constexpr std::size_t kLongestQuote = 80;

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string unknown_name(std::string_view kind, std::string_view name,
                         const std::vector<std::string>& known) {
  std::string message = fmt::format("unknown {} {}", kind, quote(name));
  if (known.empty()) return message;
  const std::string typed = lower_case(name.substr(0, kLongestQuote));
  const auto nearest = std::min_element(known.begin(), known.end(), [&](auto& a, auto& b) {
    return edit_distance(typed, lower_case(a)) < edit_distance(typed, lower_case(b));
  });
  return fmt::format("{}; did you mean {}?", message, quote(*nearest));
}

std::string quote(std::string_view text) {
  std::size_t length = std::min(text.size(), kLongestQuote);
  while (length < text.size() && is_utf8_continuation(text[length])) ++length;
  std::string shown(text.substr(0, length));
  std::replace_if(shown.begin(), shown.end(), is_control_character, ' ');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

}  // namespace jumpctl::core
