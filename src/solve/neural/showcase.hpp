#pragma once

#include "parallel/job.hpp"
#include "policy/stage_table.hpp"

namespace jumpctl::core {

/// Gives a table that has only its networks the rows that show what they do: some of the states of
/// `counts`, with their values and decisions. Returns the Q-values if the decisions are few enough
/// to have one factor, and otherwise none.
QValues fill_table(const Problem& problem, std::size_t stage, const Numbers& counts,
                   StageTable& table);

}  // namespace jumpctl::core
