// A fixed priority order, as schedulers use: each group takes the first of its options that is
// allowed and wastes nothing. An option wastes something if another makes a reaction faster and
// none slower, as serving an empty queue does while another has jobs.
#pragma once

#include "solve/evaluation/rule.hpp"

namespace jumpctl::core {

/// Each group's options, the most preferred first.
using Priorities = std::vector<std::vector<std::size_t>>;

class UsefulOptions {
 public:
  explicit UsefulOptions(const LocalGenerator& generator);

  /// Which of a group's options are allowed, and waste nothing. Of those with the same rates, only
  /// the first of the cheapest counts. Throws InputError if there is none.
  const std::vector<std::uint8_t>& find(std::size_t group, const Site& site);

 private:
  const LocalGenerator& generator_;
  std::vector<std::size_t> places_;  ///< Of each reaction among those of its group.
  std::vector<double> costs_;
  std::vector<double> rates_;  ///< By option, then place.
  std::vector<std::uint8_t> is_useful_;
};

/// `generator` must outlive the rule.
Rule priority_rule(const LocalGenerator& generator, const Priorities& priorities);

}  // namespace jumpctl::core
