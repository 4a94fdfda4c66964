#include "model/bystanders.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <utility>

namespace jumpctl::core {
namespace {

/// The species that the cost depends on, found by following what each one depends on in turn.
class Relevance {
 public:
  explicit Relevance(const Problem& problem) : problem_(problem), flags_(problem.species.size()) {}

  std::vector<bool> find() && {
    const Costs& costs = problem_.costs;
    for (const Expression* cost : {&costs.running, &costs.stage, &costs.terminal}) mark(*cost);
    if (problem_.horizon.target) mark(*problem_.horizon.target);
    for (const Formula& constraint : problem_.constraints) mark(constraint.value);
    // A variable is never dropped, since it takes no room in a table.
    for (std::size_t s = problem_.counts(); s < flags_.size(); ++s) {
      mark(s);
      mark(problem_.species[s].slope());
    }
    for (const DensityBox* box : {&problem_.settings.exact.box, &problem_.settings.feedback.box}) {
      for (const auto& [species, range] : *box) mark(species);
    }
    while (std::exchange(changed_, false)) {
      for (const Reaction& reaction : problem_.reactions) follow(reaction);
      for (const Event& event : problem_.events) follow(event);
      for (const Assignment& assignment : problem_.impulse) {
        if (flags_[assignment.index]) mark(assignment.value);
      }
    }
    return std::move(flags_);
  }

 private:
  void mark(std::size_t species) {
    changed_ = changed_ || !flags_[species];
    flags_[species] = true;
  }

  void mark(const Expression& expression) {
    for (const Expression::Node& node : expression.nodes()) {
      if (node.op == Op::Variable) mark(node.index);
    }
  }

  void follow(const Reaction& reaction) {
    const std::vector<Molecules>& jump = reaction.equation.jump;
    if (std::none_of(jump.begin(), jump.end(), [&](auto change) { return flags_[change.species]; }))
      return;
    mark(reaction.law);
    for (const Molecules& reactant : reaction.equation.reactants) mark(reactant.species);
    // A product at its max blocks the reaction.
    for (const Molecules& change : jump) {
      if (problem_.species[change.species].max < kInfinity) mark(change.species);
    }
  }

  void follow(const Event& event) {
    for (const Assignment& assignment : event.assignments) {
      if (!assignment.to_species || !flags_[assignment.index]) continue;
      mark(event.trigger);
      if (event.priority) mark(*event.priority);
      mark(assignment.value);
    }
  }

  const Problem& problem_;
  std::vector<bool> flags_;
  bool changed_ = false;
};

/// How each reaction, and then each assignment, changes one species. Zeros are left out.
using Changes = std::map<std::size_t, double>;

std::vector<Changes> changes_by_species(const Problem& problem) {
  std::vector<Changes> columns(problem.species.size());
  std::size_t row = 0;
  for (const Reaction& reaction : problem.reactions) {
    for (const auto& [species, number] : reaction.equation.jump)
      columns[species][row] = static_cast<double>(number);
    ++row;
  }
  for (const std::size_t species : problem.assigned_species()) columns[species][row++] = 1;
  return columns;
}

/// Gaussian elimination with the `basis`, whose members are keyed by their first rows.
Changes remainder_of(Changes column, const std::map<std::size_t, Changes>& basis) {
  // Jumps are small integers, so an entry below this is rounding error.
  constexpr double kRoundingError = 1e-9;
  while (!column.empty() && basis.contains(column.begin()->first)) {
    const Changes& pivot = basis.at(column.begin()->first);
    const double factor = column.begin()->second / pivot.begin()->second;
    for (const auto& [row, entry] : pivot) {
      if (std::fabs(column[row] -= factor * entry) < kRoundingError) column.erase(row);
    }
  }
  return column;
}

}  // namespace

std::vector<std::size_t> find_bystanders(const Problem& problem) {
  const std::vector<bool> relevant = Relevance(problem).find();
  if (std::find(relevant.begin(), relevant.end(), false) == relevant.end()) return {};
  const std::vector<Changes> columns = changes_by_species(problem);
  std::map<std::size_t, Changes> basis;
  for (std::size_t s = 0; s < relevant.size(); ++s) {
    if (!relevant[s]) continue;
    if (const Changes rest = remainder_of(columns[s], basis); !rest.empty())
      basis[rest.begin()->first] = rest;
  }
  std::vector<std::size_t> bystanders;
  for (std::size_t s = 0; s < relevant.size(); ++s) {
    if (!relevant[s] && !remainder_of(columns[s], basis).empty()) bystanders.push_back(s);
  }
  return bystanders;
}

std::string describe_bystanders(const Problem& problem,
                                const std::vector<std::size_t>& bystanders) {
  constexpr std::size_t kMaxNames = 8;
  std::vector<std::string> names;
  names.reserve(bystanders.size());
  for (const std::size_t s : bystanders) names.push_back(quote(problem.species[s].name));
  if (names.size() > kMaxNames) names = {fmt::format("{} species", names.size())};
  return fmt::format("{} cannot affect the cost, so the policy ignores {}", fmt::join(names, ", "),
                     bystanders.size() == 1 ? "it" : "them");
}

Problem hold_still(Problem problem, const std::vector<std::size_t>& bystanders) {
  const auto is_held = [&](std::size_t species) {
    return std::binary_search(bystanders.begin(), bystanders.end(), species);
  };
  if (bystanders.empty()) return problem;
  for (Reaction& reaction : problem.reactions)
    std::erase_if(reaction.equation.jump,
                  [&](Molecules change) { return is_held(change.species); });
  std::erase_if(problem.reactions,
                [](const Reaction& reaction) { return reaction.equation.jump.empty(); });
  for (Event& event : problem.events) {
    std::erase_if(event.assignments, [&](const Assignment& assignment) {
      return assignment.to_species && is_held(assignment.index);
    });
  }
  std::erase_if(problem.events, [](const Event& event) { return event.assignments.empty(); });
  std::erase_if(problem.impulse,
                [&](const Assignment& assignment) { return is_held(assignment.index); });
  return problem;
}

}  // namespace jumpctl::core
