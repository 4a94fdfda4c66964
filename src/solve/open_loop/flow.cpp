#include "solve/open_loop/flow.hpp"

#include <algorithm>

#include "model/laws.hpp"
#include "model/limits.hpp"
#include "solve/monte_carlo/tally.hpp"

namespace jumpctl::core {
namespace {

std::size_t common_prefix(const Sequence& a, const Sequence& b) {
  return static_cast<std::size_t>(std::mismatch(a.begin(), a.end(), b.begin()).first - a.begin());
}

/// Walks the tree of prefixes depth first, and keeps only the ensembles at which it will branch.
void cost_block(const Flow& flow, const std::vector<Sequence>& sequences,
                std::span<SampleBlock> leaves) {
  struct Fork {
    std::size_t stage;
    Ensemble ensemble;
  };
  const Range samples = leaves.front().samples;
  std::vector<std::size_t> shared_with_next;
  for (std::size_t i = 1; i < leaves.size(); ++i) {
    shared_with_next.push_back(
        common_prefix(sequences[leaves[i - 1].group], sequences[leaves[i].group]));
  }
  std::vector<Fork> forks{{0, flow.start(samples)}};
  for (std::size_t i = 0; i < leaves.size(); ++i) {
    const Sequence& sequence = sequences[leaves[i].group];
    std::vector<bool> branches_at(sequence.size() + 1);
    std::size_t shared = sequence.size();
    for (std::size_t j = i; j < shared_with_next.size() && shared > forks.back().stage; ++j) {
      shared = std::min(shared, shared_with_next[j]);
      branches_at[shared] = true;
    }
    Ensemble ensemble = forks.back().ensemble;
    for (std::size_t stage = forks.back().stage; stage < sequence.size(); ++stage) {
      flow.run_stage(ensemble, samples, sequence[stage], stage);
      if (branches_at[stage + 1]) forks.push_back({stage + 1, ensemble});
    }
    leaves[i].quantities[0] = flow.final_cost(ensemble);
    while (i + 1 < leaves.size() && forks.back().stage > shared_with_next[i]) forks.pop_back();
  }
}

}  // namespace

Moments Flow::final_cost(std::span<const double> ensemble) const {
  const double weight = problem_.horizon.weight(problem_.horizon.stages());
  Moments moments;
  for (; !ensemble.empty(); ensemble = ensemble.subspan(row_length())) {
    const State state = ensemble.first(row_length() - 1);
    double cost = ensemble[state.size()];
    if (cost < limits::kExplosionCost) cost += weight * terminal_cost(problem_, state);
    check_cost_limit(problem_, cost);
    moments.add(cost);
  }
  return moments;
}

double Flow::provisional_cost(std::span<const double> ensemble) const {
  const Horizon& horizon = problem_.horizon;
  Moments moments;
  for (; !ensemble.empty(); ensemble = ensemble.subspan(row_length())) {
    const State state = ensemble.first(row_length() - 1);
    const double terminal =
        problem_.costs.terminal.evaluate(problem_.scope(std::nullopt, state, horizon.times.back()));
    moments.add(ensemble[state.size()] + (std::fabs(terminal) < limits::kCost
                                              ? horizon.weight(horizon.stages()) * terminal
                                              : 0));
  }
  return moments.mean;
}

std::vector<double> Flow::mean_state(std::span<const double> ensemble) const {
  const std::size_t paths = ensemble.size() / row_length();
  std::vector<double> mean(row_length());
  for (std::size_t i = 0; i < ensemble.size(); ++i)
    mean[i % row_length()] += ensemble[i] / static_cast<double>(paths);
  mean.pop_back();
  return mean;
}

Ensemble OdeFlow::start(Range /*samples*/) const {
  Ensemble ensemble = ode_.start().counts;
  ensemble.push_back(0);
  return ensemble;
}

void OdeFlow::run_stage(Ensemble& ensemble, Range /*samples*/, std::size_t control,
                        std::size_t stage) const {
  OdePoint point{{ensemble.begin(), ensemble.end() - 1}, ensemble.back()};
  try {
    if (point.cost < limits::kExplosionCost) ode_.run_stage(point, control, stage);
  } catch (const Explosion&) {
    if (problem().decisions.size() == 1) throw;
    point.cost = limits::kExplosionCost;
  }
  *std::copy(point.counts.begin(), point.counts.end(), ensemble.begin()) = point.cost;
}

Ensemble SampledFlow::start(Range samples) const {
  Numbers row = problem().start();
  row.push_back(0);
  Ensemble ensemble;
  for (std::size_t i = 0; i < samples.size(); ++i)
    ensemble.insert(ensemble.end(), row.begin(), row.end());
  return ensemble;
}

void SampledFlow::run_stage(Ensemble& ensemble, Range samples, std::size_t control,
                            std::size_t stage) const {
  const std::size_t species = row_length() - 1;
  PathBatch batch(problem());
  batch.reserve(samples.size());
  StreamKey key = key_;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    key.sample = samples.first + i;
    batch.add(key, {&ensemble[i * row_length()], species});
    batch[i].cost = ensemble[i * row_length() + species];
  }
  simulator_.run_stage(batch, batch.all(), control, stage);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    *std::copy_n(batch.state(i).begin(), species, &ensemble[i * row_length()]) = batch[i].cost;
  }
}

std::vector<Moments> cost_sequences(Communicator& comm, const Flow& flow,
                                    const std::vector<Sequence>& sequences, std::size_t samples,
                                    std::size_t block) {
  const TallyPlan plan{
      .groups = sequences.size(), .samples = samples, .block = block, .blocks_first = true};
  return tally(comm, plan, [&](std::span<SampleBlock> rest) {
    while (!rest.empty()) {
      const std::size_t length = std::min(rest.size(), sequences.size() - rest.front().group);
      cost_block(flow, sequences, rest.first(length));
      rest = rest.subspan(length);
    }
  });
}

}  // namespace jumpctl::core
