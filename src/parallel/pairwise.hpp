// Merges the rows of a job's units along one binary tree, whose nodes are the ranges of 2^k units
// that start at a multiple of 2^k. Whoever has computed a whole node merges it, so few rows travel,
// and the order of the operations never depends on who that was.
//
// Any range is made up of a few largest nodes. Its partial result is their rows, in order.
#pragma once

#include "parallel/job.hpp"

namespace jumpctl::core {

/// The largest nodes that make up these units.
std::vector<Range> nodes_of(Range units);

/// Turns a row for each of the `units` into their partial result.
Numbers merge_rows(const Merge& merge, Range units, const Numbers& rows);

/// Extends the partial result of the `units` by that of the `later_units`, which follow them.
void merge_partials(const Merge& merge, Numbers& partial, Range units, const Numbers& later,
                    Range later_units);

/// Returns the one row of the first `units`, from their partial result.
Numbers merge_all(const Merge& merge, Numbers partial, std::size_t units);

}  // namespace jumpctl::core
