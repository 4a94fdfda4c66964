#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace jumpctl::core {

using Json = nlohmann::ordered_json;

/// Prints on one line, and replaces any bytes that are not UTF-8.
inline std::string to_text(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace jumpctl::core
