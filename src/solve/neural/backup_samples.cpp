#include "solve/neural/backup_samples.hpp"

#include <algorithm>

#include "model/constraints.hpp"
#include "model/decisions.hpp"
#include "model/limits.hpp"
#include "solve/monte_carlo/rollout.hpp"
#include "solve/neural/tune.hpp"
#include "solve/neural/variation.hpp"
#include "solve/neural/emphasis.hpp"

namespace jumpctl::core {
namespace {

class BackupSampler {
 public:
  BackupSampler(const NeuralBackup& backup, const StageNetworks& current, std::size_t replica)
      : backup_(backup),
        run_(backup.run),
        current_(current),
        replica_(replica),
        random_(open_stream({run_.seed, Purpose::Variation, backup.number, replica}, 0)),
        variation_(backup.factors),
        samples_{run_.species(), backup.factors.count(), Variation::variants_of(backup.factors)} {}

  BackupSamples sample(std::size_t states) && {
    const std::size_t batch = batch_size(run_.species()) / 2;
    while (samples_.size() < states) {
      const std::size_t first = samples_.size();
      add_states(std::min(batch, states - first));
      add_decisions(first);
      add_returns(first);
    }
    rule_out_explosions();
 samples_.weights = emphasis_of(values_);
 return std::move(samples_);
  }

 private:
  /// A state has two streams: one that leads to it, and one that its variants share.
  [[nodiscard]] StreamKey key_of(std::size_t state, bool leads_to_it) const {
    return {run_.seed, leads_to_it ? Purpose::Descent : Purpose::Sweep, backup_.number, replica_,
            state};
  }

  void add_states(std::size_t count) {
    const bool is_stationary = run_.problem.horizon.infinite;
    const std::size_t species = run_.species();
    PathBatch batch(run_.problem);
    std::vector<State> parents;
    std::vector<PathIndex> moving;
    for (PathIndex path = 0; path < count; ++path) {
      parents.push_back(
          State(backup_.parents)
              .subspan(draw_below(backup_.parents.size() / species, random_) * species, species));
      batch.add(key_of(samples_.size() + path, true), parents.back());
      // A stationary policy must also know the start, which may have no parent.
      if (is_stationary ? draw_below(4, random_) > 0 : backup_.stage > 0) moving.push_back(path);
    }
    const std::size_t before = std::max<std::size_t>(backup_.stage, 1) - 1;
    if (!moving.empty()) {
      decide_paths(run_.problem, backup_.behaviour, batch, moving, before);
      Decision decision;
      static const double kStray = tune("STRAY", 0.5);
      run_.simulator.decide(batch, moving, before, [&](PathIndex path) {
        if (unit_interval(next_word(random_)) >= kStray) return batch.decision(path);
        variation_.perturb(decision = own(run_.problem, batch.decision(path)), random_);
        return DecisionRef(decision);
      });
      run_.simulator.run_stage(batch, moving, before);
    }
    for (PathIndex path = 0; path < count; ++path) {
      const State state = has_exploded(batch[path]) ? parents[path] : batch.state(path);
      samples_.counts.insert(samples_.counts.end(), state.begin(), state.end());
    }
  }

  void add_decisions(std::size_t first) {
    std::vector<State> states;
    for (std::size_t i = first; i < samples_.size(); ++i) states.push_back(samples_.state(i));
    append(values_, {}, current_.values(states));
 DecisionSearch search(backup_.factors);
    current_.advantages(backup_.factors, states, [&](std::size_t i, const LevelCosts& costs) {
      const Levels* present = search.cheapest(costs, backup_.stage, states[i]);
      if (present == nullptr) refuse_dead_end(run_.problem, backup_.stage, states[i]);
      variation_.vary(*present, backup_.stage, states[i], random_, samples_.levels);
    });
  }

  void add_returns(std::size_t first) {
    PathBatch batch(run_.problem);
    batch.reserve((samples_.size() - first) * samples_.variants);
    Decision decision;
    for (std::size_t i = first; i < samples_.size(); ++i) {
      for (std::size_t variant = 0; variant < samples_.variants; ++variant) {
        batch.add(key_of(i, false), samples_.state(i));
        backup_.factors.assign(samples_.decision(i, variant), decision);
        batch.set_decision(batch.size() - 1, decision);
      }
    }
    const std::vector<PathIndex> all = batch.all();
    run_.simulator.run_stage(batch, all, backup_.stage);
    const Horizon& horizon = run_.problem.horizon;
    if (backup_.next == nullptr) run_.simulator.finish(batch, all);
    const Numbers values =
        backup_.next != nullptr ? backup_.next->values(states_of(batch, all)) : Numbers(all.size());
    const double weight = horizon.infinite ? horizon.weight(1) : 1;
    for (const PathIndex path : all)
      samples_.returns.push_back(batch[path].cost +
                                 (has_exploded(batch[path]) ? 0 : weight * values[path]));
  }

  /// A path that explodes is made just costly enough to lose, so that the returns can still be
  /// fitted.
  void rule_out_explosions() {
    Moments finite;
    for (const double cost : samples_.returns) {
      if (cost <= limits::kMaxFiniteCost) finite.add(cost);
    }
    const double losing =
        finite.count > 0 ? 2 * finite.max - finite.min + std::fabs(finite.max) + 1 : 1;
    std::ranges::replace_if(
        samples_.returns, [](double cost) { return cost > limits::kMaxFiniteCost; }, losing);
  }

  const NeuralBackup& backup_;
  const Run& run_;
  const StageNetworks& current_;
  std::size_t replica_;
  Stream random_;
  Variation variation_;
  BackupSamples samples_;
  Numbers values_;  ///< As predicted before the backup.
};

}  // namespace

BackupSamples sample_backup(const NeuralBackup& backup, const StageNetworks& current,
                            std::size_t replica, std::size_t states) {
  return BackupSampler(backup, current, replica).sample(states);
}

}  // namespace jumpctl::core
