#include "solve/temporal_difference/training.hpp"

#include <bit>

#include "solve/snapshots.hpp"
#include "solve/temporal_difference/round.hpp"
#include "solve/temporal_difference/trial_run.hpp"

namespace jumpctl::core {
namespace {

constexpr double kClearErrors = 3.5;

/// Whether the policy does clearly better with the narrow margin than with its own.
bool gains_by_idling(const Run& run, const Learner& learner, double margin, double length,
                     std::size_t round) {
  ValueNetwork freer = learner.network;
  freer.margin = margin;
  const Moments rise = rise_in_cost(run, learner, freer, length, round);
  return rise.mean < -kClearErrors * rise.standard_error();
}

Learner take_checked_round(const Run& run, const LocalGenerator& generator,
                           const Schedule& schedule, std::size_t round, Learner last) {
  // A trial takes this share of a round's jumps for each of its two policies.
  constexpr double kTrialShare = 0.1;
  const double length =
      kTrialShare * static_cast<double>(schedule.steps * schedule.jumps) * last.scales.event;
  Learner next = train_round(run, generator, schedule, round, last);
  if (!next.network.is_finite() ||
      (round > 0 && is_setback(run, last, next.network, length, round))) {
    next = std::move(last);
    ++next.setbacks;
  } else {
    next.setbacks /= 2;
  }
  if (!next.idling_pays && (round == 0 || std::has_single_bit(round))) {
    const double done = static_cast<double>(round + 1) / static_cast<double>(schedule.rounds);
    const double narrow = Schedule::margin(schedule.regime(next.scales, done), true, done);
    next.idling_pays = gains_by_idling(run, next, narrow, length, round);
  }
  return next;
}

}  // namespace

bool is_setback(const Run& run, const Learner& trusted, const ValueNetwork& candidate,
                double length, std::size_t round) {
  // A rise below twice the values' own spread is the noise of steps that are still long. One of
  // this many times as much is no accident, even if a single walker has met it.
  constexpr double kRuinous = 10;
  const ProcessScales& scales = trusted.scales;
  const double material =
      2 * std::max(scales.cost * std::min(length, scales.relaxation), scales.value);
  const Moments rise = rise_in_cost(run, trusted, candidate, length, round);
  return !(rise.mean <=
           std::clamp(kClearErrors * rise.standard_error(), material, kRuinous * material));
}

Learner learn_value(const Run& run) {
  const LocalGenerator generator(run.problem);
  const Schedule schedule(run.problem);
  run.progress().begin("training");
  Learner learner =
      resume_or_compute(run, "long run pilot", [&] { return explore(run, generator, schedule); });
  for (std::size_t round = 0; round < schedule.rounds; ++round) {
    run.progress().step("round", round, schedule.rounds);
    learner = resume_or_compute(run, fmt::format("long run round {}", round), [&] {
      return take_checked_round(run, generator, schedule, round, learner);
    });
  }
  // The policy that is delivered has no temperature, and the steps have come to rest.
  constexpr double kFinalShare = 0.25;
  learner.network.margin =
      kFinalShare * Schedule::margin(schedule.regime(learner.scales, 1), true, 1);
  return learner;
}

}  // namespace jumpctl::core
