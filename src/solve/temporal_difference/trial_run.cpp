#include "solve/temporal_difference/trial_run.hpp"

#include "policy/network/lookahead.hpp"
#include "solve/evaluation/controlled_paths.hpp"

namespace jumpctl::core {

Moments rise_in_cost(const Run& run, const Learner& trusted, const ValueNetwork& candidate,
                     double length, std::size_t round) {
  // A path with this many times the usual events is cut short.
  constexpr double kPatience = 5;
  const LocalGenerator generator(run.problem);
  const auto costs_under = [&](const ValueNetwork& network, Range walkers) {
    PathBatch batch(run.problem);
    for (std::size_t i = walkers.first; i < walkers.last; ++i) {
      const StreamKey key{
          .seed = run.seed, .purpose = Purpose::Comparison, .origin = round + 1, .sample = i};
      batch.add(key, State(trusted.walkers).subspan(i * run.species(), run.species()));
      batch[i - walkers.first].stream = open_stream(key, 0);
    }
    Lookahead controller(generator, network);
    const std::vector<Leg> legs =
        advance_under(controller, batch, length, kPatience * (1 + length / trusted.scales.event));
    Lookahead judge(generator, trusted.network);
    Numbers costs;
    for (const Leg& leg : legs) {
      judge.place(0, batch.state(costs.size()));
      const double rest = leg.outcome == Leg::Outcome::Ended ? 0 : leg.weight * judge.lane(0).value;
      costs.push_back(batch[costs.size()].cost + leg.drift - leg.value_change + rest);
    }
    return costs;
  };
  // A path that is cut short affects those after it, so a unit is as many as start together.
  const auto compare = [&](Range teams) {
    Numbers rises;
    for (std::size_t team = teams.first; team < teams.last; ++team) {
      const Range walkers{team * Controller::kLanes, (team + 1) * Controller::kLanes};
      std::ranges::transform(costs_under(candidate, walkers), costs_under(trusted.network, walkers),
                             std::back_inserter(rises), std::minus());
    }
    return rises;
  };
  const std::size_t teams = trusted.walkers.size() / run.species() / Controller::kLanes;
  Moments rise;
  for (const double own : run.comm.run({.units = teams, .compute = compare, .quiet = true}))
    rise.add(own);
  return rise;
}

}  // namespace jumpctl::core
