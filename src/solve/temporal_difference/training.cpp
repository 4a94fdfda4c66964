#include "solve/temporal_difference/training.hpp"

#include "solve/evaluation/closed_loop.hpp"
#include "solve/snapshots.hpp"
#include "solve/temporal_difference/round.hpp"

namespace jumpctl::core {

bool is_setback(const Run& run, const Learner& trusted, const ValueNetwork& candidate,
                double length, std::size_t round) {
  constexpr double kClearErrors = 3.5;
  // A rise below twice the values' own spread is the noise of steps that are still long. One of
  // this many times as much is no accident, even if a single walker has met it.
  constexpr double kRuinous = 10;
  constexpr double kPatience = 100;
  const LocalGenerator generator(run.problem);
  const std::array rules{rule_of(run.problem, trusted.network), rule_of(run.problem, candidate)};
  const auto compare = [&](Range walkers) {
    Lookahead judge(generator, trusted.network);
    Numbers rises(walkers.size());
    for (const Rule& rule : rules) {
      PathBatch batch(run.problem);
      for (std::size_t i = walkers.first; i < walkers.last; ++i) {
        batch.add(
            {.seed = run.seed, .purpose = Purpose::Comparison, .origin = round + 1, .sample = i},
            State(trusted.walkers).subspan(i * run.species(), run.species()));
      }
      const std::vector<Leg> legs = ClosedLoop(run, rule).advance(
          batch, 0, length, kPatience * (1 + length / trusted.scales.event));
      for (std::size_t i = 0; i < legs.size(); ++i) {
        double cost = batch[i].cost + legs[i].drift - legs[i].value_change;
        if (legs[i].outcome != Leg::Outcome::Ended) {
          judge.place(0, batch.state(i));
          cost += legs[i].weight * judge.lane(0).value;
        }
        rises[i] = cost - rises[i];
      }
    }
    return rises;
  };
  Moments rise;
  for (const double own : run.comm.run({.units = trusted.walkers.size() / run.species(),
                          .min_chunk = Controller::kLanes,
                          .compute = compare,
                          .quiet = true}))
    rise.add(own);
  const ProcessScales& scales = trusted.scales;
  const double material =
      2 * std::max(scales.cost * std::min(length, scales.relaxation), scales.value);
  return !(rise.mean <=
           std::clamp(kClearErrors * rise.standard_error(), material, kRuinous * material));
}

Learner learn_value(const Run& run) {
  // A check takes this share of a round's jumps for each of the two policies.
  constexpr double kCheckShare = 0.1;
  constexpr double kFinalMarginShare = 0.125;
  const LocalGenerator generator(run.problem);
  const Schedule schedule(run.problem);
  run.progress().begin("training");
  Learner learner =
      resume_or_compute(run, "long run pilot", [&] { return explore(run, generator, schedule); });
  for (std::size_t round = 0; round < schedule.rounds; ++round) {
    run.progress().step("round", round, schedule.rounds);
    learner = resume_or_compute(run, fmt::format("long run round {}", round), [&] {
      Learner next = train_round(run, generator, schedule, round, learner);
      const double length =
          kCheckShare * static_cast<double>(schedule.steps * schedule.jumps) * learner.scales.event;
      if (next.network.is_finite() &&
          (round == 0 || !is_setback(run, learner, next.network, length, round))) {
        next.setbacks /= 2;
        return next;
      }
      next = learner;
      ++next.setbacks;
      return next;
    });
  }
  learner.network.margin *= kFinalMarginShare;
  return learner;
}

}  // namespace jumpctl::core
