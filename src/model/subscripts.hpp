// The spelling of a family's members, such as S[child] and contact[child][adult].
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace jumpctl::core {

struct Subscripted {
  std::string_view stem;
  std::vector<std::string_view> subscripts;  ///< Without their brackets and surrounding spaces.

  /// The name as a problem holds it.
  [[nodiscard]] std::string name() const;
};

/// Takes a name and the subscripts that follow it off the front of `text`. The stem is empty if
/// there is no name. A bracket that is never closed is left in `text`.
Subscripted take_subscripted(std::string_view& text);

/// Returns nothing unless all of `text` is one name, with or without subscripts.
std::optional<Subscripted> split_subscripted(std::string_view text);

inline bool has_subscript(std::string_view name) {
  return name.find('[') != std::string_view::npos;
}
inline std::string_view stem_of(std::string_view name) { return name.substr(0, name.find('[')); }

/// `text` with underscores for whatever stands between brackets, so that a search for a sign does
/// not stop within a label such as "65+".
std::string mask_subscripts(std::string_view text);

/// Splits at each `separator` that is not between brackets.
std::vector<std::string_view> split_between_members(std::string_view text, char separator);

/// The position of the first comma or closing parenthesis at the top level of `text`, or its size.
std::size_t end_of_argument(std::string_view text);

/// Like `unknown_name`, but says what is wrong with the subscripts if the family is `known`.
std::string unknown_member(std::string_view kind, std::string_view name,
                           const std::vector<std::string>& known);

}  // namespace jumpctl::core
