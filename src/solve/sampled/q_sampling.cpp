#include "solve/sampled/q_sampling.hpp"

#include <algorithm>

#include "solve/monte_carlo/tally.hpp"

namespace jumpctl::core {
namespace {

/// Runs the blocks' paths through a stage, under each decision. One that a constraint
/// forbids takes the Q-value of its substitute, which leaves the minimum as it is. A state that
/// allows nothing may never be reached, so it is sampled as if it allowed everything.
void launch(const Run& run, const StateSet& states, const StageSampling& sampling,
            std::span<SampleBlock> blocks,
            const std::function<void(const Successors&)>& on_successors) {
  std::size_t paths = 0;
  for (const SampleBlock& block : blocks) paths += block.samples.size();
  // Where the paths are few, several decisions share a batch, so that they fill the lanes together.
  const std::size_t together = std::max<std::size_t>(batch_size(run.species()) / paths, 1);
  Substitution substitution(run.problem);
  for (std::size_t first = 0; first < run.controls(); first += together) {
    const Range controls{first, std::min(first + together, run.controls())};
    PathBatch batch(run.problem);
    batch.reserve(paths * controls.size());
    for (std::size_t control = controls.first; control < controls.last; ++control) {
      for (const auto& [group, samples, quantities] : blocks) {
        const DecisionRef decision = run.problem.resolve(
            substitution.find(control, sampling.stage, states[group]).value_or(control));
        for (std::size_t sample = samples.first; sample < samples.last; ++sample) {
          batch.add({run.seed, Purpose::Sweep, sampling.pass, group, sample}, states[group]);
          batch.set_decision(batch.size() - 1, decision);
        }
      }
    }
    run.simulator.run_stage(batch, batch.all(), sampling.stage);
    on_successors({batch, states, sampling.stage, controls});
  }
}

}  // namespace

SampledStage sample_stage(const Run& run, const StateSet& states, const StageSampling& sampling,
                          const Continuation& continuation) {
  const std::size_t controls = run.controls();
  const auto measure = [&](std::span<SampleBlock> blocks) {
    launch(run, states, sampling, blocks, [&](const Successors& successors) {
      const std::vector<double> figures = continuation(successors);
      for (std::size_t u = successors.controls.first; u < successors.controls.last; ++u) {
        for_each_sample(blocks, [&](SampleBlock& block, std::size_t /*sample*/, std::size_t place) {
          const std::size_t path = successors.first_path_of(u) + place;
          block.quantities[u].add(successors.batch[path].cost);
          if (!figures.empty()) block.quantities[controls].add(figures[path]);
        });
      }
    });
  };
  const std::vector<Moments> totals = tally(run.comm,
                                            {.groups = states.size(),
                                             .quantities = controls + 1,
                                             .species = run.species(),
                                             .samples_by_group = sampling.samples},
                                            measure);

  SampledStage result{.values = {.controls = controls}};
  Moments figure;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    if (i % (controls + 1) == controls) {
      figure.merge(totals[i]);
    } else {
      result.values.q.push_back(totals[i].mean);
      result.values.standard_error.push_back(totals[i].standard_error());
    }
  }
  result.figure = figure.mean;
  rule_out_explosions(result.values);
  return result;
}

void rule_out_explosions(QValues& values) {
  std::vector<bool> explodes(values.controls);
  double low = kInfinity;
  double high = -kInfinity;
  for (std::size_t i = 0; i < values.q.size(); ++i) {
    if (values.q[i] > limits::kMaxFiniteCost) {
      explodes[i % values.controls] = true;
    } else {
      low = std::min(low, values.q[i]);
      high = std::max(high, values.q[i]);
    }
  }
  if (std::ranges::find(explodes, false) == explodes.end()) return;
  for (std::size_t i = 0; i < values.q.size(); ++i) {
    if (!explodes[i % values.controls]) continue;
    values.q[i] = high + (high - low) + std::fabs(high) + 1;
    values.standard_error[i] = 0;
  }
}

std::size_t default_samples(const Run& run, std::size_t stages, double states) {
  // Up to 8 stages each get the full number of paths. More stages share the total, so that a long
  // horizon does not multiply the run time.
  constexpr double kPathsPerStage = 1 << 18;
  constexpr double kPathsInAll = 1 << 21;
  // These keep a Q-value's standard error between 1/8 and 1/64 of the cost's standard deviation.
  // With more noise the minimum over controls is badly biased, and less rarely changes a decision.
  constexpr double kMinPerState = 64;
  constexpr double kMaxPerState = 4096;
  const double paths = std::min(kPathsPerStage, kPathsInAll / static_cast<double>(stages));
  const double usual = std::clamp(paths / std::max(states, 1.0), kMinPerState, kMaxPerState);
  // A standard error needs at least two paths.
  return static_cast<std::size_t>(std::max(run.effort() * usual, 2.0));
}

Numbers record_stage(const Run& run, const StateSet& states, std::size_t samples,
                     std::size_t length, const std::function<Numbers(const Successors&)>& record) {
  const std::size_t run_length = samples * length;
  const auto compute = [&](Range units) {
    std::vector<SampleBlock> blocks;
    for (std::size_t state = units.first; state < units.last; ++state)
      blocks.push_back({state, {0, samples}});
    Numbers records(units.size() * run.controls() * run_length);
    launch(run, states, {}, blocks, [&](const Successors& successors) {
      const Numbers rows = record(successors);
      for (std::size_t u = successors.controls.first; u < successors.controls.last; ++u) {
        for (std::size_t i = 0; i < units.size(); ++i) {
          std::copy_n(&rows[successors.first_path_of(u) * length + i * run_length], run_length,
                      &records[(i * run.controls() + u) * run_length]);
        }
      }
    });
    return records;
  };
  return run.comm.run(
      {states.size(), kMinBatch / samples, batch_size(run.species()) / samples, compute});
}

}  // namespace jumpctl::core
