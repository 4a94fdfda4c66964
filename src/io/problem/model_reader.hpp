// Reads the tables of the problem file that describe the network, on top of any imported SBML
// model.
#pragma once

#include "io/problem/draft.hpp"
#include "io/problem/family_reader.hpp"

namespace jumpctl::core {

/// Adds the species, parameters, inputs, formulas, reactions, events and constraints to `draft`,
/// which has its indices already.
void read_model(const Field& root, double size, const FamilyReader& families, Draft& draft);

/// Each entry with its name; `R1.k = 2`, which TOML reads as a table, has the name "R1.k".
NamedFields named_numbers(const Field& table);

/// Reads a number or an expression, as text.
Draft::Text read_text(const Field& field);

const std::string& read_label(const Field& field);

}  // namespace jumpctl::core
