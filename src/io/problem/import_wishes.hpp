#pragma once

#include "io/problem/draft.hpp"
#include "io/problem/toml_fields.hpp"

namespace jumpctl::core {

ImportWishes read_import_wishes(const Field& root, double size);

}  // namespace jumpctl::core
