// The best control sequences, for the limit ODE and for the jump process.
#pragma once

#include <optional>
#include <vector>

#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct RankedSequence {
  Sequence controls;
  Moments cost;
};

struct Ranking {
  std::vector<RankedSequence> entries;  ///< Cheapest first; ties in lexicographic order.
  bool exhaustive = true;               ///< Or else found by a search.

  [[nodiscard]] const RankedSequence& best() const { return entries.front(); }
};

/// How hard to look. The problem's own settings take precedence.
struct RankingEffort {
  std::size_t places = 5;  ///< How many of the best must be told apart from the rest.
  std::size_t trajectories = 20'000;
  std::size_t block = 256;  ///< The paths that every sequence gets.
  std::size_t max_sequences = 4096;
  std::size_t beam = 64;
  /// From this many paths on, the race ends as soon as the leader's cost is precise.
  std::optional<std::size_t> affordable;

  /// Enough where the open loop is only a starting point and a baseline. `path_work` is what one
  /// trajectory takes, in SSA events.
  static RankingEffort light(double path_work = 0);
};

Ranking rank_by_ode(const Run& run, RankingEffort effort);

/// A search takes `hints` as candidates too.
Ranking rank_by_simulation(const Run& run, RankingEffort effort, const Ranking& hints);

}  // namespace jumpctl::core
