#include "solve/exact/refinement.hpp"

#include "solve/exact/growth.hpp"
#include "solve/snapshots.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

/// So few states take no time, and hold most problems of one species whole.
constexpr std::size_t kFirstStates = 256;
/// Growth is of no use once all but this share of the exits lead past the user's box.
constexpr double kMinAllowedShare = 1e-3;

/// The controls that explode get nothing, unless all do.
Numbers even_shares(std::size_t controls,
                    const std::set<std::pair<std::size_t, std::size_t>>& explosions) {
  Numbers shares(controls, 1);
  for (const auto& [control, species] : explosions) shares[control] = 0;
  const auto sound = static_cast<double>(std::ranges::count(shares, 1.0));
  for (double& share : shares)
    share = sound > 0 ? share / sound : 1 / static_cast<double>(controls);
  return shares;
}

std::shared_ptr<const StateSet> around_the_start(const Run& run, const Box& allowed) {
  return grow_states(run, StateSet(run.species(), {}),
                     {{{run.problem.start(), 1.0}}, even_shares(run.controls(), {})}, kFirstStates,
                     allowed);
}

}  // namespace

Refinement::Refinement(const Run& run, Box allowed, std::shared_ptr<const StateSet> first,
                       bool can_simulate)
    : run_(run), allowed_(std::move(allowed)), can_simulate_(can_simulate), range_(run.problem) {
  current_ = std::make_unique<Truncation>(
      run, resume_or_compute(run, exact_states_step(0), [&] {
        return TruncatedStates{first ? first : around_the_start(run, allowed_)};
      }));
}

std::string Refinement::name() const {
  const std::size_t explosions = current_->definition().explosions.size();
  return on_states(current_->states()) +
         (explosions == 0 ? "" : fmt::format(" without {} explosions", explosions));
}

const LowerBound& Refinement::lower() {
  if (lower_) return *lower_;
  const std::size_t states = current_->states().size();
  LowerBound whole = resume_or_compute(run_, "lower bound" + name(), [&] {
    return bound_from_below(
        *current_, has_floor() ? range_ : nearby_cost_range(run_.problem, current_->states()));
  });
  run_.comm.on_master([&] { require_states(whole.best.front().size(), states); });
  return lower_.emplace(spread_out(current_->domain(), std::move(whole)));
}

const UpperBound& Refinement::upper(const Policy& policy, double tolerance) {
  if (upper_) return *upper_;
  upper_ = resume_or_compute(run_, "upper bound" + name(), [&] {
    return bound_from_above(*current_, policy, range_, lower_.value(), tolerance, can_simulate_);
  });
  run_.comm.on_master(
      [&] { require_states(upper_->swayed.front().size(), current_->states().size()); });
  return *upper_;
}

TruncatedStates Refinement::grow(double factor, const Policy* policy) {
  // Once an exit is closed the next lower bound seeks out another, which the random controls
  // foresee.
  constexpr double kShareOfEach = 0.4;
  const Decisions& seeking = lower_.value().decisions;
  const Decisions delivered =
      policy != nullptr ? decisions_of(current_->domain(), *policy) : seeking;
  TruncatedStates next = current_->definition();
  Numbers even = even_shares(run_.controls(), next.explosions);
  Mixture mixture{{{&seeking, kShareOfEach}, {&delivered, kShareOfEach}}, even};
  for (double& share : mixture.random) share *= 1 - 2 * kShareOfEach;
  const Exits exits = find_exits(*current_, mixture, 1);
  try {
    if (can_simulate_ && run_.controls() > 1) next.explosions.merge(find_explosions(run_, exits));
  } catch (const InputError&) {
    // If paths do go where the fault lies, the set grows to it and reports it.
  }
  double allowed = 0;
  for (const auto& [state, probability] : exits.by_state)
    allowed += allowed_.contains(state) ? probability : 0;
  if (allowed <= kMinAllowedShare * exits.probability ||
      next.explosions != current_->definition().explosions)
    return next;
  const auto added = static_cast<std::size_t>(
      std::max((factor - 1) * static_cast<double>(next.states->size()), double{kFirstStates}));
  // The controls that no exit used get this share of the probability, since a later policy may use
  // them.
  constexpr double kEvenShare = 0.25;
  Inflow inflow{exits.by_state, std::move(even)};
  for (std::size_t control = 0; control < run_.controls(); ++control)
    inflow.by_control[control] = std::lerp(exits.by_control[control] / exits.probability,
                                           inflow.by_control[control], kEvenShare);
  next.states = grow_states(run_, *next.states, inflow, added, allowed_);
  return next;
}

std::unique_ptr<Truncation> Refinement::propose(double factor, const Policy* policy) {
  TruncatedStates next =
      resume_or_compute(run_, exact_states_step(++round_), [&] { return grow(factor, policy); });
  if (next.states->size() == current_->states().size() &&
      next.explosions == current_->definition().explosions)
    return nullptr;
  return std::make_unique<Truncation>(run_, std::move(next));
}

void Refinement::adopt(std::unique_ptr<Truncation> next) {
  current_ = std::move(next);
  lower_.reset();
  upper_.reset();
}

}  // namespace jumpctl::core
