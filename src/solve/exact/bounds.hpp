// Bounds on the optimum of the whole process, from a truncation with an absorbing boundary. If a
// path that leaves pays the least that the rest could cost, the optimum is a lower bound. If it
// pays the most, the cost of any policy is an upper bound. docs/theory/bounds.md proves both.
#pragma once

#include "model/cost_range.hpp"
#include "solve/exact/exits.hpp"
#include "solve/stationary.hpp"

namespace jumpctl::core {

/// Policy iteration goes on until its error is past the seven digits that are printed.
inline constexpr double kIterationTolerance = 1e-8;

/// The bounds are widened by this share, for rounding and the implicit method.
inline constexpr double kRoundingMargin = 1e-8;

/// The range of the cost for paths that stay within several times the counts of `states`. It stands
/// in for a floor or a ceiling that does not exist, and proves nothing.
CostRange nearby_cost_range(const Problem& problem, const StateSet& states);

struct LowerBound {
  double value = 0;
  /// The policy that attains it. It seeks out every exit that could pay.
  Decisions decisions;
  /// Lower bounds on the smallest Q-value of each stage and state, and on the second smallest.
  std::vector<Numbers> best;
  std::vector<Numbers> second;
};

/// `floor` gives what the exits pay. The tables are whole on the master, and empty on the other
/// ranks.
LowerBound bound_from_below(Truncation& truncation, const CostRange& floor);
/// Gives each rank its part of those tables, as the functions below take them.
LowerBound spread_out(const Domain& domain, LowerBound bound);

/// Solves for a stationary policy. Its vectors are whole, though `backup` takes and gives parts.
SolvedStage iterate_on(Truncation& truncation, const Backup& backup, Boundary boundary);

struct UpperBound {
  double proved = kInfinity;     ///< With the exits paying the ceiling.
  double estimated = kInfinity;  ///< With the exits paying what they cost in a simulation.
  double exit_probability = 0;
  /// By stage and state, whether the two bounds leave room for another control to be better.
  /// Only the master need have these.
  std::vector<std::vector<bool>> swayed;
};

/// Bounds the cost of `policy`, whose tables must be on the truncation's states. A control counts
/// as better if it gains more than the share `tolerance` of the cost.
UpperBound bound_from_above(Truncation& truncation, const Policy& policy, const CostRange& range,
                            const LowerBound& lower, double tolerance, bool can_simulate);

Decisions decisions_of(const Domain& domain, const Policy& policy);

}  // namespace jumpctl::core
