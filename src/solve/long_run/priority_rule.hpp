// A fixed priority order, as schedulers use: each group takes the first of its options that is
// allowed and not idle, as model/useful_options.hpp defines that.
#pragma once

#include "solve/evaluation/rule.hpp"

namespace jumpctl::core {

/// Each group's options, the most preferred first.
using Priorities = std::vector<std::vector<std::size_t>>;

/// `generator` must outlive the rule.
Rule priority_rule(const LocalGenerator& generator, const Priorities& priorities);

}  // namespace jumpctl::core
