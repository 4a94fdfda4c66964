#include "model/description.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>

namespace jumpctl::core {
namespace {

std::string as_factor(const Expression& expression) {
  return expression.nodes().size() == 1 ? expression.text()
                                        : fmt::format("({})", expression.text());
}

/// In densities per unit time.
std::string flux(const Problem& problem, const Reaction& reaction) {
  std::string text = as_factor(reaction.law);
  if (!reaction.mass_action) return text + "/N";
  for (const auto& [species, number] : reaction.equation.reactants) {
    text += fmt::format("*[{}]{}", problem.species[species].name,
                        number > 1 ? fmt::format("^{}", number) : "");
  }
  return text;
}

}  // namespace

std::vector<std::string> describe_species(const Problem& problem) {
  std::vector<std::string> lines;
  for (const Species& species : problem.species) {
    lines.push_back(fmt::format("{} starts at {}", species.name, species.start));
    if (species.min > 0) lines.back() += fmt::format(", at least {}", species.min);
    if (species.max < kInfinity) lines.back() += fmt::format(", at most {}", species.max);
  }
  return lines;
}

std::vector<std::string> describe_reactions(const Problem& problem) {
  std::vector<std::string> lines;
  lines.reserve(problem.reactions.size());
  for (const Reaction& reaction : problem.reactions) {
    lines.push_back(fmt::format("{}, with {} {}", reaction.equation.text,
                                reaction.mass_action ? "rate" : "propensity", reaction.law.text()));
  }
  return lines;
}

std::vector<std::string> describe_parameters(const Problem& problem) {
  std::vector<std::string> lines;
  for (std::size_t p = 0; p < problem.parameters.size(); ++p)
    lines.push_back(fmt::format("{} = {}", problem.parameter_names[p], problem.parameters[p]));
  return lines;
}

std::vector<std::string> describe_formulas(const Problem& problem) {
  std::vector<std::string> lines;
  lines.reserve(problem.formulas.size());
  for (const Formula& formula : problem.formulas)
    lines.push_back(fmt::format("{} = {}", formula.name, formula.value.text()));
  return lines;
}

std::vector<std::string> describe_events(const Problem& problem) {
  std::vector<std::string> lines;
  for (const Event& event : problem.events) {
    std::vector<std::string> changes;
    changes.reserve(event.assignments.size());
    for (const Event::Assignment& assignment : event.assignments)
      changes.push_back(
          fmt::format("{} = {}", problem.target_of(assignment), assignment.value.text()));
    lines.push_back(
        fmt::format("{}: when {}, {}", event.name, event.trigger.text(), fmt::join(changes, ", ")));
  }
  return lines;
}

std::vector<std::string> describe_controls(const Problem& problem) {
  std::vector<std::string> lines;
  for (const Control& control : problem.controls) {
    std::vector<std::string> changes;
    for (const std::size_t p : control.sets)
      changes.push_back(fmt::format("{}={}", problem.parameter_names[p], control.parameters[p]));
    if (changes.empty()) changes.emplace_back("no change");
    lines.push_back(fmt::format("{} {}: {}", lines.size(), control.name, fmt::join(changes, ", ")));
  }
  return lines;
}

std::vector<std::string> describe_objective(const Problem& problem) {
  const Horizon& horizon = problem.horizon;
  if (horizon.times.empty()) return {"no horizon, so the problem can only be simulated"};
  std::vector<std::string> lines{
      horizon.infinite ? fmt::format("endless stages of length {:g}; trajectories end after {}",
                                     horizon.length(0), horizon.stages())
                       : fmt::format("t={:g} to {:g}, stages: {}", horizon.times.front(),
                                     horizon.times.back(), horizon.stages())};
  if (horizon.discount > 0) lines.push_back(fmt::format("discount: {:g}", horizon.discount));
  const auto add_cost = [&](std::string_view kind, const Expression& cost) {
    if (!cost.is_zero()) lines.push_back(fmt::format("{} cost: {}", kind, cost.text()));
  };
  add_cost("running", problem.costs.running);
  add_cost("stage", problem.costs.stage);
  add_cost("terminal", problem.costs.terminal);
  return lines;
}

std::vector<std::string> describe_limit_ode(const Problem& problem) {
  std::vector<std::string> slopes(problem.species.size());
  for (const Reaction& reaction : problem.reactions) {
    for (const auto& [species, change] : reaction.equation.jump) {
      std::string& slope = slopes[species];
      if (!slope.empty()) slope += change < 0 ? " - " : " + ";
      if (slope.empty() && change < 0) slope += '-';
      slope += (std::abs(change) > 1 ? fmt::format("{}*", std::abs(change)) : "") +
               flux(problem, reaction);
    }
  }
  for (std::size_t s = 0; s < slopes.size(); ++s) {
    slopes[s] =
        fmt::format("d[{}]/dt = {}", problem.species[s].name, slopes[s].empty() ? "0" : slopes[s]);
  }
  return slopes;
}

}  // namespace jumpctl::core
