#include "solve/neural/backup_samples.hpp"

#include <algorithm>

#include "model/decisions.hpp"
#include "model/limits.hpp"
#include "policy/network/known_costs.hpp"
#include "solve/monte_carlo/rollout.hpp"
#include "solve/neural/emphasis.hpp"
#include "solve/neural/variation.hpp"

namespace jumpctl::core {
namespace {

/// Takes the paths through the stage, and appends their costs with the continuation values.
void add_returns_of(const NeuralBackup& backup, PathBatch& batch, Numbers& returns) {
  const Simulator& simulator = backup.run.simulator;
  const Horizon& horizon = backup.run.problem.horizon;
  const std::vector<PathIndex> all = batch.all();
  simulator.run_stage(batch, all, backup.stage);
  if (backup.next == nullptr) {
    simulator.finish(batch, all);
  } else {
    const Numbers values = backup.next->values(states_of(batch, all));
    const double weight = horizon.is_infinite() ? horizon.weight(1) : 1;
    for (const PathIndex path : all) {
      if (!has_exploded(batch[path]))
        batch[path].cost +=
            std::clamp(weight * values[path], backup.next_range.low, backup.next_range.high);
    }
  }
  for (const PathIndex path : all) returns.push_back(batch[path].cost);
}

/// A path that explodes is made just costly enough to lose, so that the returns can still be
/// fitted.
void cap_explosions(Numbers& returns) {
  Moments finite;
  for (const double cost : returns) {
    if (cost <= limits::kMaxFiniteCost) finite.add(cost);
  }
  const double losing =
      finite.count > 0 ? 2 * finite.max - finite.min + std::fabs(finite.max) + 1 : 1;
  std::ranges::replace_if(
      returns, [](double cost) { return cost > limits::kMaxFiniteCost; }, losing);
}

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
    cap_explosions(samples_.returns);
    samples_.weights = emphasis_of(values_);
    return std::move(samples_);
  }

 private:
  /// A state has two streams: one that leads to it, and one that its variants share.
  [[nodiscard]] StreamKey key_of(std::size_t state, bool leads_to_it) const {
    return {run_.seed, leads_to_it ? Purpose::Arrival : Purpose::Sweep, backup_.number, replica_,
            state};
  }

  void add_states(std::size_t count) {
    const bool is_stationary = run_.problem.horizon.is_infinite();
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
      // Half of the parents stray from the policy, since the backup before will value such
      // successors.
      run_.simulator.decide(batch, moving, before, [&](PathIndex path) {
        if (draw_below(2, random_) == 0) return batch.decision(path);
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
    current_.decide(backup_.factors, backup_.stage, states,
                    [&](std::size_t i, const LevelCosts& /*costs*/, const Levels& present) {
                      variation_.vary(present, backup_.stage, states[i], random_, samples_.levels);
                    });
  }

  void add_returns(std::size_t first) {
    PathBatch batch(run_.problem);
    batch.reserve((samples_.size() - first) * samples_.variants);
    Decision decision;
    Numbers omitted(backup_.factors.all_levels());
    for (std::size_t i = first; i < samples_.size(); ++i) {
      if (current_.omits_stage_cost)
        stage_cost_by_level(backup_.factors, backup_.stage, samples_.state(i), omitted);
      for (std::size_t variant = 0; variant < samples_.variants; ++variant) {
        batch.add(key_of(i, false), samples_.state(i));
        backup_.factors.assign(samples_.decision(i, variant), decision);
        batch.set_decision(batch.size() - 1, decision);
        for (std::size_t factor = 0; current_.omits_stage_cost && factor < samples_.factors;
             ++factor) {
          const double cost =
              omitted[backup_.factors.number(factor, samples_.decision(i, variant)[factor])];
          if (cost <= limits::kMaxFiniteCost) batch[batch.size() - 1].cost -= cost;
        }
      }
    }
    add_returns_of(backup_, batch, samples_.returns);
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

Numbers sample_values(const NeuralBackup& backup, const StageNetworks& improved,
                      std::size_t replica, const BackupSamples& samples) {
  const Run& run = backup.run;
  Numbers returns;
  Decision decision;
  while (returns.size() < samples.size()) {
    PathBatch batch(run.problem);
    for (std::size_t i = returns.size();
         i < samples.size() && batch.size() < batch_size(run.species()); ++i)
      batch.add({run.seed, Purpose::Valuation, backup.number, replica, i}, samples.state(i));
    improved.decide(backup.factors, backup.stage, states_of(batch, batch.all()),
                    [&](std::size_t path, const LevelCosts& /*costs*/, const Levels& best) {
                      backup.factors.assign(best, decision);
                      batch.set_decision(path, decision);
                    });
    add_returns_of(backup, batch, returns);
  }
  cap_explosions(returns);
  return returns;
}

}  // namespace jumpctl::core
