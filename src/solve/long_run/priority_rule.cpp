#include "solve/long_run/priority_rule.hpp"

#include <algorithm>

#include "model/useful_options.hpp"

namespace jumpctl::core {
namespace {

class PriorityController final : public Controller {
 public:
  PriorityController(const LocalGenerator& generator, const Priorities& priorities)
      : Controller(generator), ranks_(generator.options()), useful_(generator, Rivals::All) {
    for (std::size_t group = 0; group < priorities.size(); ++group) {
      for (std::size_t rank = 0; rank < priorities[group].size(); ++rank)
        ranks_[generator.first_option(group) + priorities[group][rank]] = rank;
    }
  }

  void decide(std::span<const std::size_t> indices) override {
    for (const std::size_t index : indices) {
      Lane& own = own_lane(index);
      for (std::size_t group = 0; group < own.options.size(); ++group) {
        if (std::exchange(own.site.has_changed[group], 0) == 0) continue;
        const std::size_t first = generator().first_option(group);
        // Nature's cost changes at nearly every jump, and it has nothing to choose.
        own.options[group] = first;
        if (generator().first_option(group + 1) == first + 1 && generator().allows(first, own.site))
          continue;
        own.options[group] =
            first + std::ranges::min(useful_.find(group, own.site), {},
                                     [&](std::size_t option) { return ranks_[first + option]; });
      }
    }
  }

 private:
  std::vector<std::size_t> ranks_;  ///< By option.
  UsefulOptions useful_;
};

}  // namespace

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
