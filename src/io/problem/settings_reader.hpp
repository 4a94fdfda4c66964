// The tables of the problem file that say how far and how to solve, rather than what.
#pragma once

#include "io/problem/family_reader.hpp"
#include "model/horizon.hpp"
#include "model/settings.hpp"

namespace jumpctl::core {

Horizon read_horizon(const Field& table);

Settings read_settings(const Field& root, const NameList& species, const FamilyReader& families);

}  // namespace jumpctl::core
