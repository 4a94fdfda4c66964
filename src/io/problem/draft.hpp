// A model whose expressions are still text. An SBML file and a problem file both add to one.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "model/indices.hpp"
#include "model/problem.hpp"

namespace jumpctl::core {

/// Gives the text of the SBML file at a path, and what messages should call it.
using SbmlSource = std::function<std::pair<std::string, std::string>(const std::string& path)>;

struct Draft {
  struct Text {
    std::string name;
    std::string text;
    Location where;
  };
  struct Reaction {
    Text equation;
    Text law;
    bool mass_action = false;
    std::optional<Text> loop;  ///< Its `for`.
  };
  struct Event {
    Text trigger;                   ///< Its `name` is the event's.
    std::vector<Text> assignments;  ///< Each one's `name` is its target's.
    bool persistent = true;
    bool late_values = false;
    std::optional<Text> loop;
    std::optional<Text> priority;
    std::vector<Text> unrounded;  ///< What the ODE takes in place of some assignments.
  };
  struct Variable {
    Text derivative;  ///< Its `name` is the variable's.
    double start = 0;
    std::string key;  ///< The family's key, whose indices stand for the member's labels.
  };
  struct Constraint {
    Text condition;
    std::optional<Text> loop;
  };

  std::string name;
  Indices indices;
  std::vector<Species> species;
  std::vector<Variable> variables;
  std::vector<Series> series;
  std::vector<std::string> parameter_names;
  std::vector<double> parameters;
  std::vector<Input> inputs;   ///< They are also the last of the parameters.
  std::vector<Text> formulas;  ///< Each may use those before it.
  std::vector<Reaction> reactions;
  std::vector<Event> events;
  std::vector<Constraint> constraints;
  std::vector<Text> impulse;  ///< Each one's `name` is its target's.
  std::vector<Text> observed;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  std::optional<double> advised_substance;

  /// The name of each imported quantity, by its id; a local parameter's id is "reaction.id".
  std::map<std::string, std::string> imported;
};

/// What a problem file asks of the model that it imports.
struct ImportWishes {
  struct Given {
    double value = 0;
    Location where;
  };

  std::optional<double> molecules_per_unit;  ///< Replaces the file's units of substance.
  bool trust_units = false;
  double size = 1;                      ///< N
  std::map<std::string, Given> starts;  ///< Values of parameters, and counts of species.
  std::map<std::string, Location> controlled;
  /// The names in the problem file's own reactions, and the targets of its events and its impulse.
  std::set<std::string> moved;
  std::set<std::string> pushed;  ///< Those of the impulse.
  std::set<std::string> observed;
  bool has_own_state = false;  ///< The problem file has reactions or variables of its own.
};

}  // namespace jumpctl::core
