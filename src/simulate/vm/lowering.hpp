// Translates a user's expression into graph nodes, with one control's parameters as constants.
#pragma once

#include <memory>
#include <span>

#include "model/expression.hpp"
#include "simulate/vm/graph.hpp"

namespace jumpctl::core {

/// The rounding error that a result may pick up in exchange for speed. Multiplying by 1/N instead
/// of dividing by N is harmless in a product, but would make `1 - [X]` negative at X = N, or flip
/// `[X] >= 0.7`. So arguments are held to a stricter level wherever an error could grow.
enum class Rounding : std::uint8_t {
  Exact,     ///< None.
  Relative,  ///< A few units in the last place of the result: zeros and signs are exact.
  Absolute,  ///< A few units in the last place of its largest term.
};

struct Bindings {
  Row first_species = 0;
  Row time = 0;
  Scope constants;                    ///< Its counts and time are not used.
  std::optional<double> frozen_time;  ///< Replaces the row, where time acts only in steps.
  /// The nodes that stand in for as many of the last parameters, where lanes differ in their
  /// inputs.
  std::span<const NodeId> inputs;
  std::size_t counts = SIZE_MAX;  ///< The species after so many are variables, of either sign.
  Row first_series = 0;           ///< Where the numbers of `series_rows` lie.
};

inline constexpr std::size_t kRowsPerSeries = 5;

/// Between two of its rows a series is a line. This describes the lines that pass the `time`.
std::vector<double> series_rows(std::span<const std::shared_ptr<const Series>> all, double time);

NodeId lower(Graph& graph, const Expression& expression, const Bindings& bindings,
             Rounding rounding);

}  // namespace jumpctl::core
