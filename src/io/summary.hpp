// The JSON summary of `solve` and `evaluate`. docs/reference/commands.md lists its keys.
#pragma once

#include <optional>

#include "io/json.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

Json summarise(const Run& run, const Solution& solution, double seconds);

/// Replaces what a stored summary says of its run and its evaluation.
void summarise_evaluation(Json& summary, const Run& run,
                          const std::optional<Assessment>& assessment, double seconds);

/// Makes a whole number an integer, and one that is not finite null.
Json json_number(double value);

void summarise_bounds(Json& summary, const Bounds& bounds);
/// A summary of release 0.1.0 has none.
Bounds bounds_in(const Json& summary);

}  // namespace jumpctl::core
