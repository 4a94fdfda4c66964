#include "model/useful_options.hpp"

#include <cmath>

#include "model/constraints.hpp"

namespace jumpctl::core {

UsefulOptions::UsefulOptions(const LocalGenerator& generator, Rivals rivals)
    : generator_(generator), rivals_(rivals), places_(generator.problem().reactions.size()) {
  for (std::size_t group = 0; group < generator.groups().size(); ++group) {
    const auto& [factors, options, reactions, terms, constraints] = generator.groups()[group];
    for (std::size_t place = 0; place < reactions.size(); ++place)
      places_[reactions[place]] = place;
    costs_.resize(std::max(costs_.size(), options.size()));
    rates_.resize(std::max(rates_.size(), options.size() * reactions.size()));
  }
}

std::span<const std::size_t> UsefulOptions::find(std::size_t group, const Site& site) {
  const std::size_t first = generator_.first_option(group);
  const std::size_t options = generator_.first_option(group + 1) - first;
  const std::size_t reactions = generator_.groups()[group].reactions.size();
  // A tie goes to the option that comes first, which is the `other` if `yields_on_tie`.
  const auto yields = [&](std::size_t option, std::size_t other, bool yields_on_tie) {
    for (const LocalGenerator::Exit& exit : generator_.exits(first + option)) {
      if (site.values[exit.formula] > rates_[other * reactions + places_[exit.reaction]])
        return false;
    }
    const auto rates_of = [&](std::size_t own) {
      return std::span(rates_).subspan(own * reactions, reactions);
    };
    const bool is_slower = !std::ranges::equal(rates_of(option), rates_of(other));
    if (costs_[option] == costs_[other]) return is_slower || yields_on_tie;
    return rivals_ == Rivals::All && (is_slower || costs_[option] > costs_[other]);
  };
  std::fill_n(rates_.begin(), options * reactions, 0);
  useful_.clear();
  for (std::size_t option = 0; option < options; ++option) {
    if (!generator_.allows(first + option, site)) continue;
    double sum = costs_[option] = generator_.cost(first + option, site);
    for (const auto& [reaction, formula] : generator_.exits(first + option))
      sum += rates_[option * reactions + places_[reaction]] = site.values[formula];
    if (!std::isfinite(sum)) generator_.check(first + option, site);
    if (std::ranges::any_of(useful_,
                            [&](std::size_t other) { return yields(option, other, true); }))
      continue;
    std::erase_if(useful_, [&](std::size_t other) { return yields(other, option, false); });
    useful_.push_back(option);
  }
  if (useful_.empty()) refuse_dead_end(generator_.problem(), 0, site.state);
  return useful_;
}

}  // namespace jumpctl::core
