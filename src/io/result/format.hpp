// What the writer and the reader of result files agree on. docs/reference/result-file.md describes
// the layout.
#pragma once

#include <cstdint>

#include <string_view>

namespace jumpctl::core {

inline constexpr std::string_view kResultFormat = "jumpctl-result";
inline constexpr std::uint64_t kResultFormatVersion = 1;

}  // namespace jumpctl::core
