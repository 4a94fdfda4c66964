// Text as editors and spreadsheets save it.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace jumpctl::core {

struct DecodedText {
  std::string text;                 ///< UTF-8, with no byte-order mark, and lines that end in LF.
  std::optional<std::string> note;  ///< Set if the code page had to be guessed.
};

/// Reads UTF-8, UTF-16 and UTF-32, and else a Windows code page: one in which the text has the
/// `expected` names, or 1252. Throws InputError if the bytes are not text.
DecodedText decode_text(std::string bytes, const std::string& source,
                        const std::vector<std::string>& expected = {});

/// Finds a name as someone typed it. Letter case counts only where it tells two names apart.
class NameFinder {
 public:
  explicit NameFinder(const std::vector<std::string>& names);

  [[nodiscard]] std::optional<std::size_t> find(std::string_view typed) const;

 private:
  /// The names are indexed as written, in canonical form, and in canonical form without case.
  std::array<std::multimap<std::string, std::size_t>, 3> indices_;
};

/// Gives one form to texts that look the same, such as composed and decomposed accents, or the
/// micro sign and mu. Spaces become underscores.
std::string canonical_name(std::string_view text, bool ignore_case);

}  // namespace jumpctl::core
