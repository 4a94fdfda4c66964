// The tables of the problem file that say how far and how to solve, rather than what.
#pragma once

#include "io/problem/toml_fields.hpp"
#include "model/horizon.hpp"
#include "model/settings.hpp"

namespace jumpctl::core {

Horizon read_horizon(const Field& table);

Settings read_settings(const Field& root, const std::vector<std::string>& species);

}  // namespace jumpctl::core
