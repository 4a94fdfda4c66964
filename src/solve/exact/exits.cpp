#include "solve/exact/exits.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "solve/fixed_point.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

/// The exits carry a small part of the cost, so a few percent of error in their mean is harmless.
constexpr std::size_t kExitSamples = 1024;

/// Adds up exits as they are found. Each draw of the sample is a reservoir of one.
class ExitTally {
 public:
  ExitTally(const Run& run, std::size_t stages)
      : exits_{.by_stage = Numbers(stages), .by_control = Numbers(run.controls())},
        random_(open_stream({run.seed, Purpose::Resampling}, 0)[0]) {}

  void add(std::size_t stage, std::size_t control, double time, std::span<const Outflow> outflows) {
    Numbers cumulative;
    double total = 0;
    for (const auto& [target, probability] : outflows) {
      if (probability > 0) exits_.by_state[{target.begin(), target.end()}] += probability;
      cumulative.push_back(total += std::max(probability, 0.0));
    }
    if (total == 0) return;
    exits_.by_stage[stage] += total;
    exits_.by_control[control] += total;
    exits_.probability += total;
    exits_.sample.resize(kExitSamples);
    for (Entry& point : exits_.sample) {
      const double draw = unit_interval(random_()) * exits_.probability;
      if (draw >= total) continue;
      const auto chosen = std::ranges::upper_bound(cumulative, draw) - cumulative.begin();
      const State target = outflows[static_cast<std::size_t>(chosen)].target;
      point = {stage, control, time, {target.begin(), target.end()}};
    }
  }

  Exits finish() && {
    std::ranges::stable_sort(exits_.sample, {}, [](const Entry& point) {
      return std::tuple(point.stage, point.time, point.control);
    });
    return std::move(exits_);
  }

 private:
  Exits exits_;
  std::mt19937_64 random_;
};

/// The part of the `distribution` that takes the control.
Numbers share_of(const Mixture& policy, std::size_t stage, std::size_t control,
                 Numbers distribution) {
  for (std::size_t i = 0; i < distribution.size(); ++i) {
    double taken = policy.random.empty() ? 0 : policy.random[control];
    for (const auto& [decisions, share] : policy.parts)
      taken += (*decisions)[stage][i] == control ? share : 0;
    distribution[i] *= taken;
  }
  return distribution;
}

Numbers carry_under(Truncation& truncation, std::size_t stage, const Mixture& policy,
                    const Numbers& distribution, std::size_t slices, const OutflowSink& sink) {
  const Controls taken = truncation.controls_where([&](std::size_t control) {
    return std::ranges::any_of(share_of(policy, stage, control, distribution),
                               [](double probability) { return probability != 0; });
  });
  Numbers after(distribution.size());
  for (const Controls& batch : in_batches(taken)) {
    std::vector<Numbers> shares;
    for (const std::size_t control : batch)
      shares.push_back(share_of(policy, stage, control, distribution));
    for (const Numbers& share :
         truncation.carry_forward(stage, batch, std::move(shares), slices, sink))
      std::ranges::transform(after, share, after.begin(), std::plus());
  }
  return after;
}

/// The discounted number of stages that start in each state.
Numbers discounted_visits(Truncation& truncation, const Mixture& policy) {
  // Rare exits matter, so the residual goes down to near the rounding error.
  constexpr double kVisitReduction = 1e-13;
  const double decay = truncation.run().problem.horizon.weight(1);
  const Domain& domain = truncation.domain();
  const auto one_stage_more = [&](const Numbers& visits) {
    Numbers more =
        domain.whole_of(carry_under(truncation, 0, policy, domain.part_of(visits), 1, nullptr));
    for (double& count : more) count *= decay;
    more[truncation.start()] += 1;
    return more;
  };
  return approach_fixed_point(one_stage_more, Numbers(truncation.states().size()), kVisitReduction);
}

/// Takes the sampled exits in `samples` to the ends of their stages.
PathBatch finish_stages(const Run& run, const Exits& exits, Range samples) {
  const std::span<const Entry> points =
      std::span(exits.sample).subspan(samples.first, samples.size());
  PathBatch batch(run.problem);
  for (std::size_t i = 0; i < points.size(); ++i)
    batch.add({.seed = run.seed, .purpose = Purpose::Continuation, .sample = samples.first + i},
              points[i].state);
  std::vector<PathIndex> alike;
  for (PathIndex i = 0; i < points.size(); ++i) {
    const Entry& point = points[i];
    alike.push_back(i);
    batch.set_decision(i, run.problem.decisions[point.control]);
    if (i + 1 < points.size() && points[i + 1].stage == point.stage &&
        points[i + 1].time == point.time && points[i + 1].control == point.control)
      continue;
    Simulator::begin_stage(batch, alike, point.stage);
    run.simulator.advance(batch, alike, point.stage, point.time,
                          run.problem.horizon.times[point.stage + 1]);
    alike.clear();
  }
  return batch;
}

/// Returns each path's cost, and then the size of the part of it that is only extrapolated.
Numbers continue_paths(const Run& run, const Exits& exits, const Policy& policy, Range samples) {
  // Under a slow discount, a path that is back in the set by then takes the table's value.
  constexpr std::size_t kMaxContinuedStages = 500;
  const Horizon& horizon = run.problem.horizon;
  const std::size_t stages =
      horizon.is_infinite() ? std::min(run.stages(), kMaxContinuedStages) : run.stages();
  PathBatch batch = finish_stages(run, exits, samples);
  Numbers before(batch.size());
  std::vector<PathIndex> begun;
  for (std::size_t stage = 1; stage < stages; ++stage) {
    while (begun.size() < batch.size() && exits.sample[samples.first + begun.size()].stage < stage)
      begun.push_back(static_cast<PathIndex>(begun.size()));
    for (const PathIndex path : begun) before[path] = batch[path].cost;
    rollout_stage(run.simulator, policy, batch, begun, stage);
  }
  run.simulator.finish(batch, batch.all());
  Numbers rows;
  for (const PathIndex path : batch.all()) {
    double known = batch[path].cost;
    double extrapolated = 0;
    if (horizon.is_infinite() && !has_exploded(batch[path])) {
      const Lookup last = policy.decide(run.problem, stages, batch.state(path));
      if (last.source == Source::Table) {
        known += horizon.weight(stages) * last.value.value_or(0);
      } else {
        extrapolated = (known - before[path]) * horizon.weight(1) / (1 - horizon.weight(1));
      }
    }
    rows.insert(rows.end(), {known + extrapolated, std::fabs(extrapolated)});
  }
  return rows;
}

}  // namespace

Exits find_exits(Truncation& truncation, const Mixture& policy, std::size_t slices) {
  const std::size_t stages = policy.parts.front().first->size();
  const Run& run = truncation.run();
  const Horizon& horizon = run.problem.horizon;
  const double share =
      horizon.is_infinite() ? 1 - horizon.weight(1) : 1 / static_cast<double>(run.stages());
  const auto per_stage =
      static_cast<std::size_t>(std::max(1.0, std::round(share * static_cast<double>(slices))));
  Numbers distribution(truncation.states().size());
  distribution[truncation.start()] = 1;
  if (horizon.is_infinite()) distribution = discounted_visits(truncation, policy);
  distribution = truncation.domain().part_of(distribution);
  ExitTally tally(run, stages);
  for (std::size_t stage = 0; stage < stages; ++stage) {
    run.progress().step("exits, stage", stage, stages);
    for (double& probability : distribution) probability = std::max(probability, 0.0);
    distribution =
        carry_under(truncation, stage, policy, distribution, per_stage,
                    [&](std::size_t control, double time, std::span<const Outflow> outflows) {
                      tally.add(stage, control, time, outflows);
                    });
  }
  return std::move(tally).finish();
}

Moments continue_exits(const Run& run, const Exits& exits, const Policy& policy) {
  // More than this share of the cost cannot be left to a guess.
  constexpr double kMaxExtrapolated = 1e-2;
  const Numbers rows = run.comm.run(
      {.units = exits.sample.size(),
       .min_chunk = kMinBatch,
       .compute = [&](Range samples) { return continue_paths(run, exits, policy, samples); },
       .quiet = true});
  Moments cost;
  Moments extrapolated;
  for (std::size_t i = 0; i < rows.size(); i += 2) {
    cost.add(rows[i]);
    extrapolated.add(rows[i + 1]);
  }
  if (cost.max > limits::kMaxFiniteCost ||
      extrapolated.mean > kMaxExtrapolated * (std::fabs(cost.mean) + cost.deviation()))
    cost.mean = kInfinity;
  return cost;
}

Moments rare_exit_costs(const Run& run, const Exits& exits, const Policy& policy, double ceiling) {
  // This only has to find the size of what the plain paths missed, since a wide margin is added.
  constexpr std::size_t kExitReplicas = 8;
  constexpr std::size_t kExitsPerReplica = kExitSamples / kExitReplicas;
  constexpr std::size_t kSplitPaths = 256;
  const std::vector<Coordinate> coordinates = splitting_coordinates(run.problem);
  const auto compute = [&](Range replicas) {
    Numbers excesses;
    for (std::size_t replica = replicas.first; replica < replicas.last; ++replica) {
      std::vector<Entry> entries;
      Numbers states;
      for (std::size_t i = 0; i < kExitsPerReplica; ++i)
        append(states, {}, entries.emplace_back(exits.sample[i * kExitReplicas + replica]).state);
      const auto [batch, weights] =
          Splitting(run, policy, states, entries).run(coordinates, kSplitPaths, replica);
      double& excess = excesses.emplace_back();
      for (std::size_t path = 0; path < batch.size(); ++path)
        excess += has_exploded(batch[path])
                      ? 0
                      : weights[path] * std::max(batch[path].cost - ceiling, 0.0);
    }
    return excesses;
  };
  Moments moments;
  for (const double excess :
       run.comm.run({.units = kExitReplicas, .compute = compute, .quiet = true}))
    moments.add(excess);
  return moments;
}

std::set<std::pair<std::size_t, std::size_t>> find_explosions(const Run& run, const Exits& exits) {
  // An exit can happen at any time, so each gets its whole stage.
  Exits earliest{.sample = exits.sample};
  for (Entry& point : earliest.sample) point.time = run.problem.horizon.times[point.stage];
  const auto compute = [&](Range samples) {
    const PathBatch batch = finish_stages(run, earliest, samples);
    Numbers pairs;
    for (const PathIndex path : batch.all()) {
      if (!has_exploded(batch[path])) continue;
      const State state = batch.state(path);
      pairs.insert(pairs.end(),
                   {static_cast<double>(exits.sample[samples.first + path].control),
                    static_cast<double>(std::ranges::max_element(state) - state.begin())});
    }
    return pairs;
  };
  const Numbers pairs = run.comm.run(
      {.units = exits.sample.size(), .min_chunk = kMinBatch, .compute = compute, .quiet = true});
  std::set<std::pair<std::size_t, std::size_t>> explosions;
  for (std::size_t i = 0; i < pairs.size(); i += 2)
    explosions.emplace(static_cast<std::size_t>(pairs[i]), static_cast<std::size_t>(pairs[i + 1]));
  return explosions;
}

}  // namespace jumpctl::core
