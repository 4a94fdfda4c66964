// The tables of the problem file that say how to solve, rather than what.
#pragma once

#include "io/problem/family_reader.hpp"
#include "model/settings.hpp"

namespace jumpctl::core {

Settings read_settings(const Field& root, const NameList& species, const FamilyReader& families);

}  // namespace jumpctl::core
