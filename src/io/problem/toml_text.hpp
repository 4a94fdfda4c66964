// Converts between TOML documents and their text.
#pragma once

#include <toml++/toml.h>

#include <string>
#include <string_view>

namespace jumpctl::core {

/// `text` in quotes, with escapes.
std::string toml_string(std::string_view text);

/// Parses a document; `source` is what messages call it.
toml::table parse_toml(std::string_view text, const std::string& source);

}  // namespace jumpctl::core
