#include "model/idle_decisions.hpp"

#include <utility>

#include "model/text.hpp"

namespace jumpctl::core {
namespace {

void mark_parameters(const Expression& expression, std::vector<bool>& marks) {
  for (const Expression::Node& node : expression.nodes()) {
    if (node.op == Op::Parameter) marks[node.index] = true;
  }
}

}  // namespace

std::vector<bool> parameters_that_act(const Problem& problem) {
  std::vector<bool> acts(problem.parameters.size());
  for (const Reaction& reaction : problem.reactions) mark_parameters(reaction.law, acts);
  for (const Species& variable : problem.variables()) mark_parameters(variable.slope(), acts);
  for (const Assignment& assignment : problem.impulse) mark_parameters(assignment.value, acts);
  for (const Event& event : problem.events) {
    mark_parameters(event.trigger, acts);
    for (const Assignment& assignment : event.assignments) mark_parameters(assignment.value, acts);
  }
  return acts;
}

std::vector<std::string> warn_of_idle_decisions(const Problem& problem,
                                                const std::set<std::size_t>& physical) {
  const std::vector<bool> acts = parameters_that_act(problem);
  std::vector<bool> counts = acts;
  mark_parameters(problem.costs.running, counts);
  mark_parameters(problem.costs.stage, counts);
  for (const Formula& constraint : problem.constraints) mark_parameters(constraint.value, counts);
  const auto is_idle = [&](std::size_t p) { return !(physical.contains(p) ? acts : counts)[p]; };

  std::vector<std::string> warnings;
  std::vector<std::string> names;
  for (std::size_t i = 0, p = acts.size() - problem.inputs.size(); p < acts.size(); ++i, ++p) {
    if (problem.inputs[i].levels.size() > 1 && is_idle(p))
      names.push_back(quote(problem.inputs[i].name));
  }
  if (!names.empty()) {
    warnings.push_back(fmt::format(
        "the input {} changes nothing in the model: no rate, derivative, event or impulse reads it",
        some_of(std::exchange(names, {}))));
  }
  std::set<std::size_t> named;
  for (const Control& control : problem.controls) {
    for (const std::size_t p : control.sets) {
      if (control.parameters[p] != problem.parameters[p] && is_idle(p) && named.insert(p).second)
        names.push_back(
            fmt::format("{} (under {})", quote(problem.parameter_names[p]), quote(control.name)));
    }
  }
  if (!names.empty()) {
    warnings.push_back(
        fmt::format("a control's setting of {} changes nothing in the model: no rate, derivative, "
                    "event or impulse reads it",
                    some_of(names)));
  }
  return warnings;
}

}  // namespace jumpctl::core
