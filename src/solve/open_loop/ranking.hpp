// Ranks open-loop control sequences, for the limit ODE and for the jump process. An open loop
// applies when the state cannot be observed, and is the starting point of every feedback method.
//
// The candidates are all sequences if there are few enough, and otherwise those that search.hpp
// finds. For the jump process they then race on common random numbers: the paths multiply each
// round, but only for the sequences that may still be among the best.
#pragma once

#include <optional>
#include <vector>

#include "policy/policy.hpp"
#include "solve/method.hpp"
#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct RankedSequence {
  Sequence controls;
  Moments cost;
};

struct Ranking {
  std::vector<RankedSequence> entries;  ///< Cheapest first; ties in lexicographic order.
  bool exhaustive = true;               ///< False if the entries come from a search.

  /// Decisions that the problem does not list. Sequences number them on from the end of its list.
  std::vector<Decision> unlisted;

  [[nodiscard]] const RankedSequence& best() const { return entries.front(); }
  [[nodiscard]] const Decision& decision(const Problem& problem, std::size_t place) const {
    return place < problem.decisions.size() ? problem.decisions[place]
                                            : unlisted[place - problem.decisions.size()];
  }
  [[nodiscard]] Policy policy_of(const Problem& problem, const RankedSequence& entry) const;
};

/// What an assessment of a ranking's best sequence found.
struct RankingCheck {
  double bias = 0;  ///< Of the best sequence's cost.
  bool has_rare_costs = false;
  bool has_late_costs = false;

  [[nodiscard]] bool misleads_plain_paths() const { return has_rare_costs || has_late_costs; }
};

struct CheckedRanking {
  Ranking ranking;
  RankingCheck check;
};

/// How much work a ranking gets. The problem's own settings take precedence.
struct RankingEffort {
  std::size_t places = 5;  ///< How many of the best must be told apart from the rest.
  /// However close the race, a round runs at most this many sequences for each leading place, or as
  /// many as its square over 8 times the first round's work pays for. Near ties would otherwise all
  /// run to the end.
  std::size_t runners = 4;
  /// A finalist's paths, which bring its standard error to 0.7% of the cost's standard deviation.
  std::size_t trajectories = 20'000;
  /// The paths that every sequence gets. Fewer would give standard errors too noisy to drop it by.
  std::size_t block = 256;
  /// A small block leaves vector lanes idle, so later rounds take blocks of up to this many.
  std::size_t late_block = 256;
  /// Each round of the race has this many times the paths of the one before.
  double growth = 2;
  /// Up to this many sequences are enumerated, which makes about a million paths in the first
  /// round.
  std::size_t max_sequences = 4096;
  /// The width of the search. Its work grows in proportion, and a narrow beam loses prefixes that
  /// pay off late.
  std::size_t beam = 64;
  /// Whether a search tries only `representative_controls`, so that its work stays bounded.
  bool samples_decisions = false;
  /// From this many paths on, the race ends as soon as the best sequence's cost is precise.
  std::optional<std::size_t> affordable;

  /// For a method that delivers the ranking, or builds on it.
  static RankingEffort full(const Run& run, Method method);
  /// Smaller efforts, for methods that use the open loop only as a starting point and a baseline.
  static RankingEffort light(const Run& run);
  static RankingEffort light_for_ode(const Run& run);
};

Ranking rank_by_ode(const Run& run, RankingEffort effort);

/// A search takes `hints` as candidates too.
Ranking rank_by_simulation(const Run& run, RankingEffort effort, const Ranking& hints);

}  // namespace jumpctl::core
