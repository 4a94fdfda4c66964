#include "io/problem/compiler.hpp"

#include <algorithm>

#include "model/expression_parser.hpp"
#include "model/limits.hpp"

namespace jumpctl::core {

Compiler::Compiler(const Draft& draft, Problem& problem) : is_read_(draft.parameters.size()) {
  const auto limit = [&](std::size_t count, std::size_t max, std::string_view things) {
    if (count > max)
      refuse(problem.where, "the model has more than the limit of {} {}", max, things);
  };
  limit(draft.species.size(), limits::kSpecies, "species");
  limit(draft.parameters.size(), limits::kParameters, "parameters");
  limit(draft.reactions.size(), limits::kReactions, "reactions");
  limit(draft.events.size(), limits::kEvents, "events");
  problem.species = draft.species;
  problem.parameter_names = draft.parameter_names;
  problem.parameters = draft.parameters;
  vocabulary_ = {problem.species_names(), problem.parameter_names};
  for (const Draft::Text& formula : draft.formulas) {
    problem.formulas.push_back({formula.name, compile(formula)});
    vocabulary_.formulas[formula.name] = problem.formulas.back().value;
  }
  for (const Draft::Reaction& reaction : draft.reactions)
    problem.reactions.push_back(compile(reaction));
  for (const Draft::Event& event : draft.events) problem.events.push_back(compile(event));
  for (const Draft::Text& text : draft.observed)
    problem.observed.push_back({text.name, compile(text)});
}

Expression Compiler::compile(const Draft::Text& source) {
  Expression expression = parse_expression(source.text, vocabulary_, source.where);
  if ((nodes_ += expression.nodes().size()) > limits::kProblemNodes) {
    refuse(source.where, "all expressions together are past the limit of {} operations",
           limits::kProblemNodes);
  }
  for (const Expression::Node& node : expression.nodes()) {
    if (node.op == Op::Parameter) is_read_[node.index] = true;
  }
  return expression;
}

Reaction Compiler::compile(const Draft::Reaction& source) {
  Reaction reaction{parse_equation(source.equation.text, vocabulary_, source.equation.where),
                    compile(source.law), source.mass_action};
  if (reaction.mass_action && reaction.equation.order() > limits::kOrder) {
    refuse(source.equation.where,
           "{} consumes more than the mass-action limit of {} molecules; give a 'propensity' "
           "instead of a 'rate'",
           quote(source.equation.text), limits::kOrder);
  }
  return reaction;
}

Event Compiler::compile(const Draft::Event& source) {
  Event event{
      source.trigger.name, compile(source.trigger), {}, source.persistent, source.late_values};
  std::vector<std::string> targets = vocabulary_.species;
  targets.insert(targets.end(), vocabulary_.parameters.begin(), vocabulary_.parameters.end());
  for (const Draft::Text& assignment : source.assignments) {
    const auto index = static_cast<std::size_t>(
        std::find(targets.begin(), targets.end(), assignment.name) - targets.begin());
    if (index == targets.size())
      refuse(assignment.where, "{}",
             unknown_name("species or parameter", assignment.name, targets));
    const std::size_t species = vocabulary_.species.size();
    event.assignments.push_back(
        {index < species, index < species ? index : index - species, compile(assignment)});
  }
  return event;
}

}  // namespace jumpctl::core
