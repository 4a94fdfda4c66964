#include "io/problem/starter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/problem/toml_text.hpp"

namespace jumpctl::core {
namespace {

constexpr std::string_view kNetwork = R"(name = "my problem"
N = 100  # The system size. [X] is the density X / N.

[species]
X = { density = 1.2 }  # Or a count, as in X = 120. It may have a min and a max.

[parameters]
birth = 1.0
death = 0.9

# A "rate" is mass action. A "propensity" is any expression, in events per unit time.
[[reactions]]
equation = "X -> 2 X"
rate = "birth"

[[reactions]]
equation = "X -> 0"
rate = "death"
)";

std::string objective(std::string_view change, std::string_view cost) {
  return fmt::format(R"toml(
# At the start of each stage, the policy picks one of the controls.
[[controls]]
name = "leave"

[[controls]]
name = "intervene"
set = {{{}}}

# In the model's units of time.
[horizon]
end = 5.0
stages = 5

# The policy minimises the mean of the sum of these.
[cost]
running = "{}"  # Per unit time.
stage = "0"  # At each stage's start. A price is a parameter that a control sets.
terminal = "0"  # At the end.
)toml",
                     change, cost);
}

bool reads_parameter(const Expression& expression, std::size_t parameter) {
  return std::any_of(expression.nodes().begin(), expression.nodes().end(),
                     [&](const Expression::Node& node) {
                       return node.op == Op::Parameter && node.index == parameter;
                     });
}

/// The rates and derivatives that a control could change through the parameter.
std::vector<std::string> equations_using(const Problem& model, std::size_t parameter) {
  for (const Event& event : model.events) {
    const auto reads_it = [&](const Assignment& assignment) {
      return !assignment.to_species && reads_parameter(assignment.value, parameter);
    };
    if (reads_parameter(event.trigger, parameter) ||
        std::any_of(event.assignments.begin(), event.assignments.end(), reads_it)) {
      return {};
    }
  }
  std::vector<std::string> equations;
  for (const Reaction& reaction : model.reactions) {
    if (reads_parameter(reaction.law, parameter)) equations.push_back(reaction.equation.text);
  }
  for (const Species& variable : model.variables()) {
    if (reads_parameter(variable.slope(), parameter))
      equations.push_back("the derivative of " + variable.name);
  }
  return equations;
}

}  // namespace

std::string starter_problem() {
  return std::string(kNetwork) + objective(" birth = 0.6 ", "abs([X] - 1)");
}

std::string starter_problem(const Problem& model, const std::string& path,
                            std::optional<double> substance) {
  std::string text = fmt::format("sbml = {}  # Relative to this file.\n", toml_string(path));
  for (const std::string& note : model.notes) text += fmt::format("# Note: {}.\n", note);
  for (const std::string& warning : model.warnings)
    text += fmt::format("# Warning: {}.\n", warning);
  text += substance
              ? fmt::format(
                    "\n[import]\nsubstance = {:g}  # Molecules in one unit of substance. With "
                    "fewer, rounding would change the model.\n",
                    *substance)
              : "\n# [import]\n# substance = 1  # Molecules in one unit of substance; or "
                "\"declared\", or "
                "\"auto\".\n";
  text +=
      "\n# The state, in molecules. Change a start here, or give bounds: X = { min = 1, max = 500 "
      "}.\n[species]\n";
  for (const Species& species : std::span(model.species).first(model.counts()))
    text += fmt::format("# {} = {}\n", species.name, species.start);
  if (!model.variables().empty()) text += "\n# The real-valued part of the state.\n[variables]\n";
  for (const Species& variable : model.variables())
    text += fmt::format("# {} = {{ start = {} }}\n", variable.name, variable.start);
  text +=
      "\n# A control can set any of these. Change their values here, or add your "
      "own.\n[parameters]\n";
  std::string change;
  for (std::size_t p = 0; p < model.parameters.size(); ++p) {
    const std::vector<std::string> equations = equations_using(model, p);
    if (equations.empty()) continue;
    const std::string& name = model.parameter_names[p];
    text +=
        fmt::format("# {} = {}  # In {}{}\n", name, model.parameters[p], equations.front(),
                    equations.size() > 1 ? fmt::format(", and {} more", equations.size() - 1) : "");
    if (change.empty() && model.parameters[p] != 0)
      change = fmt::format(" {} = {} ", name, model.parameters[p] / 2);
  }
  return text + objective(change, model.species.front().name);
}

}  // namespace jumpctl::core
