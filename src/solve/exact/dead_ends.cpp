#include "solve/exact/dead_ends.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/constraints.hpp"

namespace jumpctl::core {
namespace {

std::vector<std::size_t> dead_ends_at(Truncation& truncation, std::size_t stage) {
  std::vector<std::size_t> dead(truncation.states().size());
  std::iota(dead.begin(), dead.end(), 0);
  for (std::size_t control = 0; control < truncation.run().controls(); ++control) {
    const std::vector<bool>& allowed = truncation.allowed(stage, control);
    std::erase_if(dead, [&](std::size_t state) { return allowed[state]; });
  }
  return dead;
}

/// The states in which the stage can end, from those that are `reached` at its start.
std::vector<bool> reach_through(Truncation& truncation, std::size_t stage,
                                const std::vector<bool>& reached) {
  std::vector<bool> after(reached.size());
  for (std::size_t control = 0; control < truncation.run().controls(); ++control) {
    std::vector<bool> starts = truncation.allowed(stage, control);
    for (std::size_t i = 0; i < starts.size(); ++i) starts[i] = starts[i] && reached[i];
    const std::vector<bool> ends = truncation.reach_forward(stage, control, std::move(starts));
    for (std::size_t i = 0; i < ends.size(); ++i) after[i] = after[i] || ends[i];
  }
  return after;
}

}  // namespace

void refuse_dead_ends(Truncation& truncation) {
  const Problem& problem = truncation.run().problem;
  if (problem.constraints.empty()) return;
  std::size_t stages = problem.horizon.tables();
  while (stages > 0 && dead_ends_at(truncation, stages - 1).empty()) --stages;

  std::vector<bool> reached(truncation.states().size());
  reached[truncation.start()] = true;
  for (std::size_t stage = 0; stage < stages;) {
    for (const std::size_t state : dead_ends_at(truncation, stage)) {
      if (reached[state]) refuse_dead_end(problem, stage, truncation.states()[state]);
    }
    // A path may stay where it is, so on an infinite horizon the states only grow until they
    // settle.
    const std::vector<bool> before =
        std::exchange(reached, reach_through(truncation, stage, reached));
    if (!problem.horizon.is_infinite() || reached == before) ++stage;
  }
}

}  // namespace jumpctl::core
