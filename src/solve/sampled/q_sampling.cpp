#include "solve/sampled/q_sampling.hpp"

#include <algorithm>

#include "solve/tally.hpp"

namespace jumpctl::core {

SampledStage sample_stage(const Run& run, const StateSet& states, std::size_t stage,
                          std::size_t samples, const Landing& landing) {
  const std::size_t controls = run.controls();
  const auto measure = [&](std::span<SampleBlock> blocks) {
    PathBatch starts(run.species());
    for_each_sample(
        blocks, [&](const SampleBlock& block, std::size_t sample, std::size_t /*path*/) {
          starts.add({run.seed, Purpose::Sweep, stage, block.group, sample}, states[block.group]);
        });
    for (std::size_t control = 0; control < controls; ++control) {
      PathBatch batch = starts;
      run.simulator.run_stage(batch, batch.all(), control, stage);
      const std::vector<double> figures = landing({batch, states, stage, control});
      for_each_sample(blocks, [&](SampleBlock& block, std::size_t /*sample*/, std::size_t path) {
        block.quantities[control].add(batch[path].cost);
        if (!figures.empty()) block.quantities[controls].add(figures[path]);
      });
    }
  };
  const std::vector<Moments> totals = tally(run.team,
                                            {.groups = states.size(),
                                             .samples = samples,
                                             .quantities = controls + 1,
                                             .species = run.species()},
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
  return result;
}

std::size_t default_samples(std::size_t states) {
  constexpr std::size_t kPathsPerStage = std::size_t{1} << 18U;
  constexpr std::size_t kLeast = 64;
  constexpr std::size_t kMost = 4096;
  return std::clamp(kPathsPerStage / std::max<std::size_t>(states, 1), kLeast, kMost);
}

}  // namespace jumpctl::core
