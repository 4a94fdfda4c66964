#include "solve/long_run/priority_rule.hpp"

#include <algorithm>

#include "model/constraints.hpp"

namespace jumpctl::core {
namespace {

class PriorityController final : public Controller {
 public:
  PriorityController(const LocalGenerator& generator, Priorities priorities)
      : Controller(generator), priorities_(std::move(priorities)), useful_(generator) {}

  void decide(std::span<const std::size_t> indices) override {
    for (const std::size_t index : indices) {
      Lane& own = own_lane(index);
      for (std::size_t group = 0; group < priorities_.size(); ++group) {
        if (std::exchange(own.site.has_changed[group], 0) == 0) continue;
        const std::vector<std::uint8_t>& is_useful = useful_.find(group, own.site);
        own.options[group] = generator().first_option(group) +
                             *std::ranges::find_if(priorities_[group], [&](std::size_t option) {
                               return is_useful[option] != 0;
                             });
      }
    }
  }

 private:
  Priorities priorities_;
  UsefulOptions useful_;
};

}  // namespace

UsefulOptions::UsefulOptions(const LocalGenerator& generator)
    : generator_(generator), places_(generator.problem().reactions.size()) {
  for (std::size_t group = 0; group < generator.groups().size(); ++group) {
    const std::vector<std::size_t>& reactions = generator.groups()[group].reactions;
    for (std::size_t place = 0; place < reactions.size(); ++place)
      places_[reactions[place]] = place;
  }
}

const std::vector<std::uint8_t>& UsefulOptions::find(std::size_t group, const Site& site) {
  const std::size_t reactions = generator_.groups()[group].reactions.size();
  const std::size_t options = generator_.groups()[group].options.size();
  const auto rates_of = [&](std::size_t option) {
    return std::span(rates_).subspan(option * reactions, reactions);
  };
  is_useful_.resize(options);
  costs_.resize(options);
  rates_.assign(options * reactions, 0);
  for (std::size_t option = 0, o = generator_.first_option(group); option < options;
       ++option, ++o) {
    is_useful_[option] = generator_.allows(o, site) ? 1 : 0;
    if (is_useful_[option] == 0) continue;
    generator_.check(o, site);
    if (options == 1) return is_useful_;
    costs_[option] = generator_.cost(o, site);
    for (const auto& [reaction, formula] : generator_.exits(o))
      rates_of(option)[places_[reaction]] = site.values[formula];
  }
  if (std::ranges::count(is_useful_, 1) == 0) refuse_dead_end(generator_.problem(), 0, site.state);
  const auto yields = [&](std::size_t option, std::size_t other) {
    if (!std::ranges::equal(rates_of(option), rates_of(other), std::less_equal())) return false;
    return !std::ranges::equal(rates_of(option), rates_of(other)) ||
           std::pair(costs_[other], other) < std::pair(costs_[option], option);
  };
  // What yields to an option that has been struck out also yields to one that has not.
  for (std::size_t option = 0; option < options; ++option) {
    for (std::size_t other = 0; other < options && is_useful_[option] != 0; ++other) {
      if (other != option && is_useful_[other] != 0 && yields(option, other))
        is_useful_[option] = 0;
    }
  }
  return is_useful_;
}

Rule priority_rule(const LocalGenerator& generator, const Priorities& priorities) {
  // Paths of few species keep meeting the same states, so it pays to remember each decision.
  constexpr std::size_t kFewSpecies = 3;
  Rule rule = rule_of([&generator, priorities] {
    return std::make_unique<PriorityController>(generator, priorities);
  });
  const Problem& problem = generator.problem();
  if (problem.species.size() <= kFewSpecies || !problem.events.empty()) rule.controller = nullptr;
  return rule;
}

}  // namespace jumpctl::core
