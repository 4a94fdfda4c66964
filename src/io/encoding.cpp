#include "io/encoding.hpp"

#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "model/diagnostics.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

using namespace std::string_view_literals;

/// Western, central European, Greek, Cyrillic, Turkish and Baltic; then those of DOS and the old
/// Mac.
constexpr const char* kCodePages[] = {"WINDOWS-1252", "WINDOWS-1250", "WINDOWS-1253",
                                      "WINDOWS-1251", "WINDOWS-1254", "WINDOWS-1257",
                                      "CP850",        "MACINTOSH"};

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  char* from = const_cast<char*>(bytes.data());  // iconv does not write to it.
  for (std::size_t left = bytes.size(); left > 0;) {
    char buffer[1U << 14U];
    char* to = buffer;
    std::size_t room = sizeof buffer;
    if (iconv(opened, &from, &left, &to, &room) == static_cast<std::size_t>(-1) && errno != E2BIG)
      return std::nullopt;
    text.append(buffer, to);
  }
  return text;
}

/// Detects UTF-16 and UTF-32 by the byte-order mark, or by the zero bytes that ASCII has in UTF-16.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  constexpr std::size_t kProbedBytes = 64;  // Some of the first 32 characters will be ASCII.
  const std::size_t zero = bytes.substr(0, kProbedBytes).find('\0');
  if (zero == std::string_view::npos) return nullptr;
  return zero % 2 == 1 ? "UTF-16LE" : "UTF-16BE";
}

/// The position of the first byte that is not UTF-8, if any.
std::optional<std::size_t> first_foreign_byte(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size();) {
    utf8proc_int32_t letter = 0;
    const utf8proc_ssize_t length =
        static_cast<unsigned char>(bytes[at]) < 0x80
            ? 1
            : utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(&bytes[at]),
                               static_cast<utf8proc_ssize_t>(bytes.size() - at), &letter);
    if (length < 0) return at;
    at += static_cast<std::size_t>(length);
  }
  return std::nullopt;
}

std::string with_plain_line_ends(std::string text) {
  if (text.find('\r') == std::string::npos) return text;
  text = replace_all(replace_all(text, "\r\r\n", "\n"), "\r\n", "\n");
  std::replace(text.begin(), text.end(), '\r', '\n');
  return text;
}

DecodedText from_code_page(const std::string& bytes, std::size_t foreign, const std::string& source,
                           const std::vector<std::string>& expected) {
  // The expected names stand in the header, so only the start of a long table is searched.
  constexpr std::size_t kHeaderBytes = 1U << 16U;
  std::optional<DecodedText> assumed;
  for (const char* page : kCodePages) {
    std::optional<std::string> text = to_utf8(bytes, page);
    if (!text) continue;
    const std::string head =
        canonical_name(to_utf8(bytes.substr(0, kHeaderBytes), page).value_or(""), true);
    const auto is_there = [&](const std::string& name) {
      return head.find(canonical_name(name, true)) != std::string::npos;
    };
    const auto is_ascii = [](const std::string& name) {
      return std::none_of(name.begin(), name.end(), is_utf8_continuation);
    };
    const bool tells = !std::all_of(expected.begin(), expected.end(), is_ascii);
    if (tells && std::all_of(expected.begin(), expected.end(), is_there)) return {*std::move(text)};
    if (assumed) continue;
    const std::size_t start = bytes.find_last_of("\r\n", foreign) + 1;
    const std::string line = bytes.substr(start, bytes.find_first_of("\r\n", start) - start);
    const std::string before = with_plain_line_ends(bytes.substr(0, start));
    assumed = {*std::move(text),
               fmt::format("{}:{}: the file is not UTF-8, and is read as {}, which gives {}; if "
                           "that is wrong, save it as UTF-8",
                           source, 1 + std::count(before.begin(), before.end(), '\n'), page,
                           quote(trim(to_utf8(line, page).value_or(""))))};
    if (!tells) break;
  }
  if (!assumed) refuse(source, "the encoding is not known; save the file as UTF-8");
  return *std::move(assumed);
}

}  // namespace

DecodedText decode_text(std::string bytes, const std::string& source,
                        const std::vector<std::string>& expected) {
  // These are the signatures of zip (and so xlsx), gzip and the old Excel format.
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\x1F\x8B") ||
      bytes.starts_with("\xD0\xCF\x11\xE0"))
    refuse(source,
           "this is an archive or a workbook, and not a text file; unpack it, or save it as text");
  DecodedText decoded;
  if (const char* wide = wide_encoding(bytes)) {
    decoded.text = to_utf8(bytes, wide).value_or(std::string(1, '\0'));
  } else if (const auto foreign = first_foreign_byte(bytes)) {
    decoded = from_code_page(bytes, *foreign, source, expected);
  } else {
    decoded.text = std::move(bytes);
  }
  std::string& text = decoded.text;
  if (text.find('\0') != std::string::npos)
    refuse(source, "this is not a text file, or it is cut short");
  while (text.starts_with("\uFEFF")) text.erase(0, "\uFEFF"sv.size());
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  text = with_plain_line_ends(std::move(text));
  return decoded;
}

NameFinder::NameFinder(const std::vector<std::string>& names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (std::size_t form = 0; form < indices_.size(); ++form)
      indices_.at(form).emplace(form == 0 ? names[i] : canonical_name(names[i], form == 2), i);
  }
}

std::optional<std::size_t> NameFinder::find(std::string_view typed) const {
  for (std::size_t form = 0; form < indices_.size(); ++form) {
    const std::string key = form == 0 ? std::string(trim(typed)) : canonical_name(typed, form == 2);
    if (indices_.at(form).count(key) == 1) return indices_.at(form).find(key)->second;
  }
  return std::nullopt;
}

std::string canonical_name(std::string_view text, bool ignore_case) {
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t length = utf8proc_map(
      reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
      static_cast<utf8proc_ssize_t>(text.size()), &mapped,
      static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_IGNORE |
                                     (ignore_case ? UTF8PROC_CASEFOLD : 0)));
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  if (length >= 0) text = {reinterpret_cast<const char*>(mapped), static_cast<std::size_t>(length)};
  return replace_all(trim(text), " ", "_");
}

}  // namespace jumpctl::core
