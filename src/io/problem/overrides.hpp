#pragma once

#include <toml++/toml.h>

#include <string>

namespace jumpctl::core {

/// Applies one `--set KEY=VALUE` to a parsed problem file.
void apply_override(toml::table& document, const std::string& assignment);

}  // namespace jumpctl::core
