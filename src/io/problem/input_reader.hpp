// Reads the table [inputs].
#pragma once

#include "io/problem/family_reader.hpp"

namespace jumpctl::core {

/// The entries of [inputs]. An imported local parameter has a name like "R1.k".
NamedFields input_entries(const Field& root);

/// The levels of each member of a family of inputs.
std::vector<std::vector<double>> read_levels(const Family& family, const FamilyReader& reader);

/// Makes the inputs the last of the parameters. One that is not yet a parameter takes its first
/// level as its base value.
void place_inputs_last(const std::vector<Input>& inputs, std::vector<std::string>& names,
                       std::vector<double>& values);

}  // namespace jumpctl::core
