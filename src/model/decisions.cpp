#include "model/decisions.hpp"

#include <algorithm>

#include "model/constraints.hpp"
#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

/// Up to this many joint decisions are looked through for the few that the constraints allow, which
/// takes a tenth of a second.
constexpr double kMaxSifted = 70'000;

/// The constraints that read nothing but the decision.
std::vector<const Formula*> fixed_constraints(const Problem& problem) {
  std::vector<const Formula*> fixed;
  for (const Formula& constraint : problem.constraints) {
    const Expression& condition = constraint.value;
    // Events may change the parameters as time passes.
    if (!condition.uses(Op::Variable) && !condition.uses(Op::Time) && problem.events.empty())
      fixed.push_back(&constraint);
  }
  return fixed;
}

/// Counts the `levels` up like the digits of a number. Returns false after the last.
bool step_levels(const Problem& problem, std::vector<std::size_t>& levels) {
  for (std::size_t i = levels.size(); i-- > 0;) {
    if (++levels[i] < problem.inputs[i].levels.size()) return true;
    levels[i] = 0;
  }
  return false;
}

/// Stops once it has found more than can be listed.
std::vector<Decision> sift_decisions(const Problem& problem) {
  const std::vector<const Formula*> fixed = fixed_constraints(problem);
  std::vector<Decision> allowed;
  Decision decision{0, std::vector<double>(problem.inputs.size())};
  for (; decision.control < problem.controls.size(); ++decision.control) {
    std::vector<std::size_t> levels(problem.inputs.size());
    do {
      for (std::size_t i = 0; i < levels.size(); ++i)
        decision.inputs[i] = problem.inputs[i].levels[levels[i]];
      const Scope scope{
          {}, problem.controls[decision.control].parameters, problem.size, 0, decision.inputs};
      const auto is_met = [&](const Formula* constraint) { return holds(*constraint, scope); };
      if (problem.inputs.empty() || std::ranges::all_of(fixed, is_met)) allowed.push_back(decision);
      if (allowed.size() > limits::kControls) return allowed;
    } while (step_levels(problem, levels));
  }
  if (allowed.empty()) {
    refuse(fixed.front()->value.where(), "no decision meets the constraint {}{}, in any state",
           quote(fixed.front()->name), fixed.size() > 1 ? " and the others together" : "");
  }
  return allowed;
}

/// Under each control, the inputs rise together through all their levels. So every value that one
/// input can give a rate or a cost is in the sample.
std::vector<Decision> sample_decisions(const Problem& problem) {
  std::size_t steps = 2;
  for (const Input& input : problem.inputs) steps = std::max(steps, input.levels.size());
  std::vector<Decision> sample;
  for (std::size_t control = 0; control < problem.controls.size(); ++control) {
    for (std::size_t step = 0; step < steps; ++step) {
      Decision& decision = sample.emplace_back(Decision{control, {}});
      for (const Input& input : problem.inputs)
        decision.inputs.push_back(input.levels[step * input.levels.size() / steps]);
    }
  }
  return sample;
}

}  // namespace

double count_joint_decisions(const Problem& problem) {
  auto count = static_cast<double>(problem.controls.size());
  for (const Input& input : problem.inputs) count *= static_cast<double>(input.levels.size());
  return count;
}

void list_decisions(Problem& problem) {
  problem.decisions.clear();
  if (count_joint_decisions(problem) <= kMaxSifted) problem.decisions = sift_decisions(problem);
  problem.lists_every_decision =
      !problem.decisions.empty() && problem.decisions.size() <= limits::kControls;
  if (!problem.lists_every_decision) problem.decisions = sample_decisions(problem);
}

void require_every_decision(const Problem& problem, std::string_view method) {
  if (problem.lists_every_decision) return;
  refuse(problem.inputs.front().where,
         "the inputs make {:.6g} joint decisions, and the method {} lists them all, up to a limit "
         "of {}. Use --method neural",
         count_joint_decisions(problem), method, limits::kControls);
}

std::size_t place_of(const Problem& problem, DecisionRef decision) {
  if (decision.inputs.empty()) return decision.index;

  const auto found = std::ranges::find_if(problem.decisions, [&](const Decision& listed) {
    return listed.control == decision.index && std::ranges::equal(listed.inputs, decision.inputs);
  });
  return static_cast<std::size_t>(found - problem.decisions.begin());
}

std::vector<Enclosure> input_ranges(const Problem& problem) {
  std::vector<Enclosure> ranges;
  for (const Input& input : problem.inputs) {
    const auto [low, high] = std::ranges::minmax(input.levels);
    ranges.push_back({low, high});
  }
  return ranges;
}

}  // namespace jumpctl::core
