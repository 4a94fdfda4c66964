#pragma once

#include <stdexcept>
#include <string>

namespace jumpctl::core {

/// Checks something that only a bug can break. It stays on in release builds, because a rank that
/// went on from a malformed message would give a wrong number or hang. `claim` says what holds.
inline void assert_invariant(bool holds, const char* claim) {
  if (!holds) throw std::logic_error(std::string("internal error: it should hold that ") + claim);
}

}  // namespace jumpctl::core
