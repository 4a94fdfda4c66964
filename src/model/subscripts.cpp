#include "model/subscripts.hpp"

#include <algorithm>
#include <iterator>

#include "model/diagnostics.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// The position of the bracket that closes the one that `text` starts with.
std::optional<std::size_t> closing_bracket(std::string_view text) {
  if (!text.starts_with('[')) return std::nullopt;
  for (std::size_t at = 0, depth = 0; at < text.size(); ++at) {
    if (text[at] == '[') ++depth;
    if (text[at] == ']' && --depth == 0) return at;
  }
  return std::nullopt;
}

}  // namespace

std::string Subscripted::name() const {
  std::string text(stem);
  for (const std::string_view subscript : subscripts) text.append("[").append(subscript) += ']';
  return text;
}

Subscripted take_subscripted(std::string_view& text) {
  Subscripted taken{text.substr(0, name_length(text)), {}};
  if (taken.stem.empty()) return taken;
  text.remove_prefix(taken.stem.size());
  while (const auto end = closing_bracket(text)) {
    taken.subscripts.push_back(trim(text.substr(1, *end - 1)));
    text.remove_prefix(*end + 1);
  }
  return taken;
}

std::optional<Subscripted> split_subscripted(std::string_view text) {
  Subscripted parts = take_subscripted(text);
  if (parts.stem.empty() || !text.empty()) return std::nullopt;
  return parts;
}

std::string mask_subscripts(std::string_view text) {
  std::string masked(text);
  for (std::size_t at = text.find('['); at != std::string_view::npos; at = text.find('[', at)) {
    const auto length = closing_bracket(text.substr(at));
    if (!length) break;
    masked.replace(at + 1, *length - 1, *length - 1, '_');
    at += *length;
  }
  return masked;
}

std::vector<std::string_view> split_between_members(std::string_view text, char separator) {
  const std::string masked = mask_subscripts(text);
  std::vector<std::string_view> parts = split(masked, separator);
  for (std::string_view& part : parts)
    part = text.substr(static_cast<std::size_t>(part.data() - masked.data()), part.size());
  return parts;
}

std::size_t end_of_argument(std::string_view text) {
  for (std::size_t at = 0, depth = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '[') at += closing_bracket(text.substr(at)).value_or(text.size());
    if ((c == ',' || c == ')') && depth == 0) return at;
    if (c == '(') ++depth;
    if (c == ')') --depth;
  }
  return text.size();
}

std::string unknown_member(std::string_view kind, std::string_view name,
                           const std::vector<std::string>& known) {
  std::vector<std::string> family;
  std::ranges::copy_if(known, std::back_inserter(family),
                       [&](const std::string& other) { return stem_of(other) == stem_of(name); });
  const auto given = split_subscripted(name);
  const auto first = family.empty() ? std::nullopt : split_subscripted(family.front());
  if (!given || !first) return unknown_name(kind, name, known);
  if (first->subscripts.empty())
    return fmt::format("{} is not a family, and takes no subscript", quote(given->stem));
  if (given->subscripts.size() != first->subscripts.size()) {
    return fmt::format("{} is a family, whose members are written like {}", quote(given->stem),
                       quote(family.front()));
  }
  const auto is_number = [](std::string_view text) { return parse_number(text).has_value(); };
  if (!std::ranges::all_of(given->subscripts, is_number))
    return unknown_name("member", name, family);
  return fmt::format(
      "there is no {}: the family runs from {} to {}. A loop can skip an end with 'if'",
      quote(name), quote(family.front()), quote(family.back()));
}

}  // namespace jumpctl::core
