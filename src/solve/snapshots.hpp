// The steps of a run, and the snapshots that keep their outcomes from release to release.
// docs/reference/checkpoints.md lists the names, types and arrays, which are a stored format.
#pragma once

#include <string>
#include <type_traits>

#include "policy/network/stage_networks.hpp"
#include "solve/box/lattice.hpp"
#include "solve/exact/bounds.hpp"
#include "solve/fitted/visited_states.hpp"
#include "solve/method.hpp"
#include "solve/open_loop/ranking.hpp"
#include "solve/solved_stage.hpp"
#include "solve/temporal_difference/learner.hpp"

namespace jumpctl::core {

inline constexpr const char* kOdeRankingStep = "ode ranking";
inline constexpr const char* kOpenLoopRankingStep = "open-loop ranking";

/// The states of the exact method's stages, where those were recovered from an unfinished result.
inline constexpr const char* kRecoveredStatesStep = "exact recovered states";

/// Names the step that chooses the states of a round of the exact method.
std::string exact_states_step(std::size_t round);

/// Names the step that finishes a stage of the delivered policy.
std::string stage_step(Method method, std::size_t stage);

/// Returns what to add to the name of a step whose outcome holds on these states alone.
std::string on_states(const StateSet& states);

using StateSets = std::vector<std::shared_ptr<const StateSet>>;

Snapshot to_snapshot(double number);
Snapshot to_snapshot(const Moments& moments);
Snapshot to_snapshot(const Box& box);
Snapshot to_snapshot(const Ranking& ranking);
Snapshot to_snapshot(const CheckedRanking& checked);
Snapshot to_snapshot(const StateSets& sets);
Snapshot to_snapshot(const std::vector<VisitedStates>& sets);
Snapshot to_snapshot(const SolvedStage& stage);
Snapshot to_snapshot(const StageTable& table);
Snapshot to_snapshot(const StageNetworks& networks);
Snapshot to_snapshot(const Learner& learner);
Snapshot to_snapshot(const TruncatedStates& truncation);
Snapshot to_snapshot(const LowerBound& bound);
Snapshot to_snapshot(const UpperBound& bound);

/// Each throws InputError if the snapshot has another type, a later version, or arrays that do not
/// fit the problem.
void restore(const Snapshot& snapshot, const Problem& problem, double& number);
void restore(const Snapshot& snapshot, const Problem& problem, Moments& moments);
void restore(const Snapshot& snapshot, const Problem& problem, Box& box);
void restore(const Snapshot& snapshot, const Problem& problem, Ranking& ranking);
void restore(const Snapshot& snapshot, const Problem& problem, CheckedRanking& checked);
void restore(const Snapshot& snapshot, const Problem& problem, StateSets& sets);
void restore(const Snapshot& snapshot, const Problem& problem, std::vector<VisitedStates>& sets);
void restore(const Snapshot& snapshot, const Problem& problem, SolvedStage& stage);
void restore(const Snapshot& snapshot, const Problem& problem, StageTable& table);
void restore(const Snapshot& snapshot, const Problem& problem, StageNetworks& networks);
void restore(const Snapshot& snapshot, const Problem& problem, Learner& learner);
void restore(const Snapshot& snapshot, const Problem& problem, TruncatedStates& truncation);
void restore(const Snapshot& snapshot, const Problem& problem, LowerBound& bound);
void restore(const Snapshot& snapshot, const Problem& problem, UpperBound& bound);

/// Throws InputError unless a restored table has as many `rows` as its truncation has `states`.
void require_states(std::size_t rows, std::size_t states);

/// Returns the outcome of `step` from the checkpoint, or else computes and keeps it. Steps do not
/// nest, and `compute` must have no other effect, since a resumed run may never call it.
template <typename Compute>
auto resume_or_compute(const Run& run, const std::string& step, const Compute& compute) {
  std::invoke_result_t<Compute> outcome{};
  if (const std::optional<Snapshot> kept = run.comm.begin_step(step)) {
    restore(*kept, run.problem, outcome);
  } else {
    outcome = compute();
    run.comm.end_step([&] { return to_snapshot(outcome); });
  }
  return outcome;
}

}  // namespace jumpctl::core
