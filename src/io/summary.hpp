// The JSON summary of `solve` and `evaluate`. docs/commands.md lists its keys.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>

#include "solve/solution.hpp"

namespace jumpctl::core {

using Json = nlohmann::ordered_json;

Json summarise(const Run& run, const Solution& solution, double seconds);

/// Replaces what a stored summary says of its run and its evaluation.
void summarise_evaluation(Json& summary, const Run& run,
                          const std::optional<Evaluation>& evaluation, double seconds);

/// On one line, with any bytes that are not UTF-8 replaced.
std::string to_text(const Json& json);

/// A whole number as an integer, and one that is not finite as null.
Json json_number(double value);

}  // namespace jumpctl::core
