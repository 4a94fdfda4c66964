#include "io/problem/toml_text.hpp"

#include <algorithm>

#include "model/diagnostics.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// The length of the string, with its quotes, that `text` starts with.
std::size_t string_length(std::string_view text) {
  const std::string_view mark =
      text.substr(0, text.starts_with(std::string(3, text.front())) ? 3 : 1);
  std::size_t length = mark.size();
  for (; length < text.size() && !text.substr(length).starts_with(mark); ++length)
    length += text[length] == '\\' && mark.front() == '"' ? 1U : 0U;
  length = std::min(length + mark.size(), text.size());
  // A string in triple quotes may end in quotes of its own.
  if (mark.size() > 1) length = std::min(text.find_first_not_of(mark.front(), length), text.size());
  return length;
}

/// The parser sets no limits of its own. It recurses once for each part of a dotted key, and takes
/// some hundred bytes for each value. A string is one value, however many subscripts it holds.
void check_shape(std::string_view text, const std::string& source) {
  // This is far more than a real key has, and few enough for the stack.
  constexpr std::size_t kMaxDots = 2000;
  std::size_t dots = 0;
  std::size_t parts = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto place = [&] {
      return fmt::format("{}:{}", source, 1 + std::ranges::count(text.substr(0, at), '\n'));
    };
    const char c = text[at];
    if (c == '"' || c == '\'') at += string_length(text.substr(at)) - 1;
    if (c == '#') at = std::min(text.find('\n', at), text.size()) - 1;
    if (c == '\n' || c == ',' || c == '=') dots = 0;
    if (c == '.' && ++dots > kMaxDots) refuse(place(), "a key is nested too deeply");
    if ((c == ',' || c == '=' || c == '[' || (c == '.' && dots > 1)) &&
        ++parts > limits::kDocumentParts)
      refuse(place(), "the file has more than the limit of {} values", limits::kDocumentParts);
  }
}

/// Returns a hint for a syntax error that comes from another program's conventions, if this is one.
std::string_view advice_on(std::string_view text, std::size_t line_number) {
  for (; line_number > 1 && !text.empty(); --line_number) text.remove_prefix(text.find('\n') + 1);
  const std::string_view line = text.substr(0, std::min(text.find('\n'), text.find('#')));
  const auto has = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
  if (has("“") || has("”") || has("„") || has("‘") || has("’"))
    return "; use straight quotation marks";
  if (has("−")) return "; write a minus as '-'";
  if (const std::string_view key = trim(line.substr(0, line.find('=')));
      name_length(key) > 0 && key.ends_with(']'))
    return "; put a key with brackets in quotes, as in \"S[age]\" = 0";
  if (has("\\")) return "; write a path with '/', or in single quotes";
  if (has(",") && !has("[") && !has("{") && !has("\""))
    return "; write a decimal point, and no comma";
  return "";
}

/// TOML 1.0 has only ASCII outside its strings, but people write `α = 1`, and paste no-break
/// spaces. This puts quotes around such keys, and makes such spaces plain.
std::string as_strict_toml(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00a0";
  std::string result;
  while (!text.empty()) {
    if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
      result += ' ';
      continue;
    }
    const std::string_view name = text.substr(0, name_length(text));
    std::size_t length = name.empty() ? 1 : std::min(name.size(), name.find(kNoBreakSpace));
    if (text.front() == '#') length = std::min(text.find('\n'), text.size());
    if (text.front() == '"' || text.front() == '\'') length = string_length(text);
    const std::string_view word = text.substr(0, length);
    text.remove_prefix(length);
    const std::size_t next = !name.empty() ? text.find_first_not_of(" \t\u00a0") : text.size();
    const bool is_key =
        next < text.size() && std::string_view("=.]").find(text[next]) != std::string_view::npos;
    const bool is_foreign = std::any_of(word.begin(), word.end(), is_utf8_continuation);
    const char* mark = is_key && is_foreign ? "\"" : "";
    result.append(mark).append(word).append(mark);
  }
  return result;
}

}  // namespace

std::string toml_string(std::string_view text) {
  std::string escaped = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += is_control_character(c) ? fmt::format("\\u{:04x}", int{c}) : std::string(1, c);
  }
  return escaped + '"';
}

toml::table parse_toml(std::string_view text, const std::string& source) {
  check_shape(text, source);
  try {
    return toml::parse(as_strict_toml(text), std::string_view(source));
  } catch (const toml::parse_error& error) {
    refuse(fmt::format("{}:{}", source, error.source().begin.line), "syntax error: {}{}",
           error.description(), advice_on(text, error.source().begin.line));
  }
}

}  // namespace jumpctl::core
