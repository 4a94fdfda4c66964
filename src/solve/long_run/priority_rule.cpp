#include "solve/long_run/priority_rule.hpp"

#include <algorithm>

#include "model/constraints.hpp"
#include "model/laws.hpp"

namespace jumpctl::core {

std::vector<bool> useful_options(const DecisionGroups& groups, std::size_t group, State state) {
  const Problem& problem = groups.problem();
  const std::vector<std::size_t>& reactions = groups[group].reactions;
  const std::size_t options = groups[group].options.size();
  std::vector<bool> is_allowed(options);
  std::vector<double> costs(options);
  std::vector<double> rates(options * reactions.size());
  const auto rates_of = [&](std::size_t option) {
    return std::span(rates).subspan(option * reactions.size(), reactions.size());
  };
  Decision decision = groups.blank();
  for (std::size_t option = 0; option < options; ++option) {
    groups.assign(group, option, decision);
    is_allowed[option] = groups.allows(group, decision, state);
    if (!is_allowed[option] || options == 1) continue;
    costs[option] = groups.cost(group, decision, state);
    for (std::size_t r = 0; r < reactions.size(); ++r)
      rates_of(option)[r] =
          propensity(problem, problem.reactions[reactions[r]], decision, state, 0);
  }
  const auto yields = [&](std::size_t option, std::size_t other) {
    if (std::ranges::equal(rates_of(option), rates_of(other)))
      return std::pair(costs[other], other) < std::pair(costs[option], option);
    return std::ranges::equal(rates_of(option), rates_of(other), std::less_equal());
  };
  std::vector<bool> is_useful = is_allowed;
  for (std::size_t option = 0; option < options; ++option) {
    for (std::size_t other = 0; other < options && is_useful[option]; ++other)
      is_useful[option] = !is_allowed[other] || !yields(option, other);
  }
  return is_useful;
}

Decision decide_by_priority(const DecisionGroups& groups, const Priorities& priorities,
                            State state) {
  Decision decision = groups.blank();
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const std::vector<bool> is_useful = useful_options(groups, group, state);
    const auto first = std::ranges::find_if(priorities[group],
                                            [&](std::size_t option) { return is_useful[option]; });
    if (first == priorities[group].end()) refuse_dead_end(groups.problem(), 0, state);
    groups.assign(group, *first, decision);
  }
  return decision;
}

}  // namespace jumpctl::core
