#pragma once

#include "io/problem/toml_fields.hpp"
#include "model/horizon.hpp"

namespace jumpctl::core {

/// Reads all of the table but the target, which needs the model's names.
Horizon read_horizon(const Field& table);

}  // namespace jumpctl::core
