#include "model/local_generator.hpp"

#include <cmath>
#include <map>

#include "model/constraints.hpp"
#include "model/laws.hpp"
#include "model/target.hpp"

namespace jumpctl::core {

LocalGenerator::LocalGenerator(const Problem& problem)
    : groups_(problem), first_options_{0}, dependents_(problem.species.size()) {
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    const DecisionGroups::Group& group = groups_[g];
    for (std::size_t option = 0; option < group.options.size(); ++option)
      groups_.assign(g, option, options_.emplace_back(Option{groups_.blank()}).decision);
    first_options_.push_back(options_.size());
    for (const std::size_t r : group.reactions)
      bind(Kind::Rate, g, r, problem.reactions[r].law, problem.reactions[r].law.root());
    for (std::size_t t = 0; t < group.terms.size(); ++t)
      bind(Kind::Term, g, t, problem.costs.running, group.terms[t].position);
    for (const std::size_t c : group.constraints) {
      const Expression& condition = problem.constraints[c].value;
      // The group's options meet the other constraints.
      if (condition.uses(Op::Variable)) bind(Kind::Constraint, g, c, condition, condition.root());
    }
  }
}

void LocalGenerator::bind(Kind kind, std::size_t group, std::size_t index,
                          const Expression& expression, std::size_t position) {
  const std::set<std::size_t> parameters = expression.leaves_under(Op::Parameter, {position});
  std::set<std::size_t> species = expression.leaves_under(Op::Variable, {position});
  const bool is_constant_law = kind == Kind::Rate && species.empty();
  if (kind == Kind::Rate && problem().reactions[index].mass_action) {
    for (const Molecules& reactant : problem().reactions[index].equation.reactants)
      species.insert(reactant.species);
  }
  std::map<std::vector<double>, std::uint32_t> known;
  for (std::size_t o = first_option(group); o < first_option(group + 1); ++o) {
    Option& option = options_[o];
    const Scope scope = problem().scope(option.decision, {}, 0);
    if (is_constant_law && expression.evaluate(scope) == 0) continue;
    std::vector<double> values;
    values.reserve(parameters.size());
    for (const std::size_t p : parameters) values.push_back(scope.parameter(p));
    const auto [place, is_new] = known.emplace(std::move(values), formulas_.size());
    const std::uint32_t formula = place->second;
    const Exit exit{static_cast<std::uint32_t>(index), formula};
    if (kind == Kind::Rate) {
      option.exits.push_back(exit);
    } else {
      (kind == Kind::Term ? option.terms : option.constraints).push_back(formula);
    }
    if (!is_new) continue;
    formulas_.push_back({kind, index, group, o});
    for (const std::size_t s : species) dependents_[s].readers.push_back(formula);
    if (kind != Kind::Rate) continue;
    exits_.push_back(exit);
    note_bounds(problem().reactions[index], formula);
  }
}

void LocalGenerator::note_bounds(const Reaction& reaction, std::uint32_t formula) {
  for (const auto& [s, number] : reaction.equation.jump) {
    const Species& species = problem().species[s];
    Dependents& dependents = dependents_[s];
    const auto change = static_cast<double>(number);
    if (change > 0 && species.max == kInfinity) continue;
    if (!dependents.readers.empty() && dependents.readers.back() == formula) continue;
    dependents.bounded.push_back(formula);
    if (change < 0) {
      dependents.low = std::max(dependents.low, species.min - change);
    } else {
      dependents.high = std::min(dependents.high, species.max - change);
    }
  }
}

double LocalGenerator::evaluate(const BoundFormula& formula, State state) const {
  const Decision& decision = options_[formula.option].decision;
  if (formula.kind == Kind::Rate) {
    const double rate =
        unchecked_propensity(problem(), problem().reactions[formula.index], decision, state, 0);
    return rate >= 0 && std::isfinite(rate) ? rate : NAN;
  }
  const Scope scope = problem().scope(decision, state, 0);
  if (formula.kind == Kind::Constraint)
    return holds(problem().constraints[formula.index], scope) ? 1 : 0;
  const auto& [position, sign] = groups_[formula.group].terms[formula.index];
  return sign * problem().costs.running.evaluate(position, scope);
}

void LocalGenerator::refresh(std::span<const std::uint32_t> formulas, Site& site) const {
  for (const std::uint32_t f : formulas) {
    site.values[f] = evaluate(formulas_[f], site.state);
    site.has_changed[formulas_[f].group] = 1;
  }
}

void LocalGenerator::enter(State state, Site& site) const {
  site.state.assign(state.begin(), state.end());
  site.values.clear();
  for (const BoundFormula& formula : formulas_) site.values.push_back(evaluate(formula, state));
  site.has_changed.assign(groups_.size(), 1);
}

void LocalGenerator::fire(std::size_t reaction, Site& site) const {
  const std::vector<Molecules>& jump = problem().reactions[reaction].equation.jump;
  for (const auto& [s, change] : jump) site.state[s] += static_cast<double>(change);
  for (const auto& [s, change] : jump) {
    const Dependents& dependents = dependents_[s];
    const double after = site.state[s];
    const double before = after - static_cast<double>(change);
    refresh(dependents.readers, site);
    if (std::min(before, after) < dependents.low || std::max(before, after) > dependents.high)
      refresh(dependents.bounded, site);
  }
}

void LocalGenerator::check(std::size_t option, const Site& site) const {
  const Option& own = options_[option];
  double sum = cost(option, site);
  for (const Exit& exit : own.exits) sum += site.values[exit.formula];
  if (std::isfinite(sum) || is_at_target(problem(), site.state)) return;
  for (const Exit& exit : own.exits)
    propensity(problem(), problem().reactions[exit.reaction], own.decision, site.state, 0);
  running_cost(problem(), own.decision, site.state, 0);
}

Decision LocalGenerator::decision(std::span<const std::size_t> options) const {
  Decision decision = groups_.blank();
  for (std::size_t group = 0; group < groups_.size(); ++group)
    groups_.assign(group, options[group] - first_option(group), decision);
  return decision;
}

}  // namespace jumpctl::core
