#pragma once

#include "parallel/job.hpp"
#include "policy/policy.hpp"

namespace jumpctl::core {

/// Gives a table that has only its networks the rows that show what they do: some of the states of
/// `counts`, with their values and decisions. Returns the Q-values if the decisions are few enough
/// to have one factor, and otherwise none.
QValues fill_table(const Problem& problem, std::size_t stage, const Numbers& counts,
                   StageTable& table);

/// The same for a long run, whose policy is its one table. `cost` is that of the policy, and fixes
/// the constant that the network's values leave open.
Policy show_value_network(const Problem& problem, ValueNetwork network, double cost,
                          const Numbers& counts);

}  // namespace jumpctl::core
