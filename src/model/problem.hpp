// A control problem as plain values.
#pragma once

#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/equation.hpp"
#include "model/expression.hpp"
#include "model/horizon.hpp"
#include "model/settings.hpp"

namespace jumpctl::core {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// A count for each species. Doubles hold them exactly, and are what the kernels compute with.
using State = std::span<const double>;

/// A control for each stage.
using Sequence = std::vector<std::size_t>;

struct Species {
  std::string name;
  double start = 0;
  std::optional<double> density;  ///< If the start was given so; the ODE starts there, unrounded.
  double min = 0;
  double max = kInfinity;
  Location where;
};

struct Reaction {
  Equation equation;
  Expression law;  ///< The rate constant under mass action, else the whole propensity.
  bool mass_action = true;
};

struct Control {
  std::string name;
  std::vector<double> parameters;  ///< Every parameter's value under this control.
};

struct Costs {
  Expression running;   ///< phi
  Expression stage;     ///< r
  Expression terminal;  ///< psi
};

struct Problem {
  std::string name;
  Location where;
  double size = 1;  ///< N
  std::vector<Species> species;
  std::vector<std::string> parameter_names;
  std::vector<double> parameters;
  std::vector<Reaction> reactions;
  std::vector<Control> controls;
  Horizon horizon;
  Costs costs;
  Settings settings;

  [[nodiscard]] std::vector<double> start() const;
  [[nodiscard]] std::vector<std::string> species_names() const;
  [[nodiscard]] std::vector<std::string> control_names() const;
  [[nodiscard]] Scope scope(std::size_t control, State state, double time = 0) const {
    return {state, controls[control].parameters, size, time};
  }
  /// "prey=70, predator=30"
  [[nodiscard]] std::string describe(State state) const;
};

}  // namespace jumpctl::core
