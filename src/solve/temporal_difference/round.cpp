#include "solve/temporal_difference/round.hpp"

#include <cmath>
#include <deque>

#include "solve/temporal_difference/soap.hpp"

namespace jumpctl::core {
namespace {

/// This rank's teams of walkers.
class Teams {
 public:
  Teams(const Run& run, const LocalGenerator& generator, const Learner& learner, std::size_t round)
      : run_(run) {
    const std::size_t size = Walkers::kCount * run.species();
    const std::size_t teams = learner.walkers.size() / size;
    const auto first_of = [&](std::size_t rank) { return teams * rank / run.comm.size(); };
    for (std::size_t team = first_of(run.comm.rank()); team < first_of(run.comm.rank() + 1);
         ++team) {
      own_.emplace_back(
          generator, learner.network, State(learner.walkers).subspan(team * size, size),
          open_stream({.seed = run.seed, .purpose = Purpose::Training, .sample = team}, round));
    }
    rows_.resize(own_.size());
  }

  /// Returns the rows that `task` appends for the teams of all ranks, in their order.
  Numbers collect(const std::function<void(Walkers&, Numbers& row)>& task) {
    const std::size_t members = std::min(run_.comm.layout().threads, own_.size());
    run_.comm.on_threads(members, [&](std::size_t member) {
      for (std::size_t team = member; team < own_.size(); team += members) {
        rows_[team].clear();
        task(own_[team], rows_[team]);
      }
    });
    Numbers all;
    all.reserve(rows_.empty() ? 0 : rows_.size() * rows_.front().size());
    for (const Numbers& row : rows_) append(all, {}, row);
    return run_.comm.size() > 1 ? run_.comm.concatenate(all) : all;
  }

  /// Hands the walkers and what they have seen to the learner.
  void report(double horizon, Learner& learner) {
    learner.walkers = collect([](Walkers& team, Numbers& row) { row = team.states(); });
    const Numbers rows =
        collect([](Walkers& team, Numbers& row) { row = team.census().to_numbers(); });
    Census census(run_.species(), run_.problem.reactions.size());
    for (std::size_t i = 0, width = census.to_numbers().size(); i < rows.size(); i += width)
      census.merge(std::span(rows).subspan(i, width));
    learner.scales = scales_of(census, horizon, run_.problem.horizon.target.has_value());
    learner.rescale(run_.problem, census);
  }

 private:
  const Run& run_;
  std::deque<Walkers> own_;
  std::vector<Numbers> rows_;
};

/// Divides the teams' mean direction by the size of their errors, so that a leg with wild errors
/// does not outweigh the others. Returns false if there is no direction to be had.
bool merge_directions(const Numbers& rows, Floats& direction) {
  const std::size_t width = direction.size() + 1;
  Numbers sum(width);
  for (std::size_t first = 0; first < rows.size(); first += width)
    std::ranges::transform(sum, std::span(rows).subspan(first, width), sum.begin(), std::plus());
  const double factor =
      1 / std::sqrt(sum.back() * static_cast<double>(rows.size()) / static_cast<double>(width));
  constexpr double kMaxEntry = 1e8;
  for (std::size_t i = 0; i < direction.size(); ++i) {
    if (!(std::fabs(sum[i] * factor) < kMaxEntry)) return false;
    direction[i] = static_cast<float>(sum[i] * factor);
  }
  return true;
}

double greatest_rate_at_start(const LocalGenerator& generator) {
  Site site;
  generator.enter(generator.problem().start(), site);
  double greatest = 0;
  for (const LocalGenerator::Exit& exit : generator.exits())
    greatest = std::fmax(greatest, site.values[exit.formula]);
  return greatest;
}

}  // namespace

Learner explore(const Run& run, const LocalGenerator& generator, const Schedule& schedule) {
  constexpr std::size_t kLegs = 16;
  constexpr double kFirings = 60;
  // Beside this temperature, no cost counts.
  constexpr double kBlind = 1e200;
  Learner learner =
      Learner::untrained(run.problem, schedule.width, schedule.teams * Walkers::kCount, run.seed);
  const double rate = greatest_rate_at_start(generator);
  const Regime regime{.temperature = kBlind, .restart = rate > 0 ? rate / kFirings : 1};
  learner.network.margin = Schedule::margin(regime, false, 0);
  Teams teams(run, generator, learner, 0);
  teams.collect([&](Walkers& team, Numbers& /*row*/) {
    for (std::size_t leg = 0; leg < kLegs; ++leg) team.walk(regime, schedule.jumps);
  });
  teams.report(1 / regime.restart, learner);
  return learner;
}

Learner train_round(const Run& run, const LocalGenerator& generator, const Schedule& schedule,
                    std::size_t round, Learner learner) {
  // The optimiser starts afresh in each round, and must first see some gradients.
  constexpr double kWarmUpSteps = 20;
  constexpr std::size_t kStepsPerStop = 50;
  ValueNetwork& network = learner.network;
  Teams teams(run, generator, learner, round + 1);
  std::vector<Soap> optimisers;
  for (const Layer layer : network.shape.layers()) optimisers.emplace_back(layer);
  Floats direction(network.weights.size());
  Regime regime;
  for (std::size_t step = 0; step < schedule.steps; ++step) {
    const double done = static_cast<double>(round * schedule.steps + step) /
                        static_cast<double>(schedule.rounds * schedule.steps);
    regime = schedule.regime(learner.scales, done);
    network.margin = Schedule::margin(regime, learner.idling_pays, done);
    const Numbers rows = teams.collect([&](Walkers& team, Numbers& row) {
      team.walk(regime, schedule.jumps);
      team.add_direction(regime, row);
    });
    if (merge_directions(rows, direction)) {
      const double rate = Schedule::learning_rate(done) / std::exp2(learner.setbacks) *
                          std::min(static_cast<double>(step + 1) / kWarmUpSteps, 1.0);
      for (Soap& optimiser : optimisers)
        optimiser.step(direction, static_cast<float>(rate), network.weights);
    }
    if (step % kStepsPerStop > 0) continue;
    run.progress().advance(static_cast<double>(step) / static_cast<double>(schedule.steps));
    run.comm.heed_stop_request();
  }
  teams.report(1 / regime.discount, learner);
  return learner;
}

}  // namespace jumpctl::core
