#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace jumpctl::core {

enum class Method : std::uint8_t { Auto, Ode, OpenLoop, Feedback, Hybrid, Fitted, Exact, Neural };

inline constexpr std::array<std::string_view, 8> kMethodNames{
    "auto", "ode", "open-loop", "feedback", "hybrid", "fitted", "exact", "neural"};

inline std::string_view name_of(Method method) {
  return kMethodNames.at(static_cast<std::size_t>(method));
}

}  // namespace jumpctl::core
