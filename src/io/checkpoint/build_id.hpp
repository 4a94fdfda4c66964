#pragma once

#include <string_view>

namespace jumpctl::core {

/// The linker's hash of the program or library that this code is part of. Any change to the code
/// changes it, so nobody has to remember to.
std::string_view build_id();

}  // namespace jumpctl::core
