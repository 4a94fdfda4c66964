// The data of one Bellman backup: fresh states, a few decisions in each, and what each one cost.
#pragma once

#include <functional>

#include "model/enclosure.hpp"
#include "policy/network/stage_networks.hpp"
#include "policy/policy.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// What all replicas of one backup share.
struct NeuralBackup {
  const Run& run;
  const Factors& factors;
  std::size_t stage;
  std::size_t number;     ///< Backups with different numbers have independent random numbers.
  const Numbers& pilots;  ///< The pilots' states at this stage.
  /// Each state is a pilot state of the stage before, taken one stage on. So no two are the same,
  /// though few are kept. The first stage of a finite horizon has only the start.
  const Numbers& parents;
  const Policy& behaviour;    ///< It decides in the parents.
  const StageNetworks* next;  ///< It values the successor states, unless the horizon ends there.
  Enclosure next_range;       ///< No successor state's value lies outside it.
};

struct BackupSamples {
  std::size_t species = 0;
  std::size_t factors = 0;
  std::size_t variants = 0;  ///< The decisions that are tried in each state.
  Numbers counts;
  Levels levels;    ///< By state, variant, then factor.
  Numbers returns;  ///< By state, then variant: the stage's cost plus the continuation value, less
                    ///< what the networks omit.

  Numbers weights;  ///< By state.

  [[nodiscard]] std::size_t size() const { return counts.size() / species; }
  [[nodiscard]] State state(std::size_t i) const {
    return State(counts).subspan(i * species, species);
  }
  [[nodiscard]] std::span<const std::uint16_t> decision(std::size_t i, std::size_t variant) const {
    return std::span(levels).subspan((i * variants + variant) * factors, factors);
  }
  [[nodiscard]] std::span<const double> returns_of(std::size_t i) const {
    return std::span(returns).subspan(i * variants, variants);
  }
};

/// The variants lie around the decisions of `current`, and share their random numbers.
BackupSamples sample_backup(const NeuralBackup& backup, const StageNetworks& current,
                            std::size_t replica, std::size_t states);

/// Returns what one more path from each state costs, under the decision that `improved` takes
/// there. Reading this off the advantages would count their errors as gains, stage after stage.
Numbers sample_values(const NeuralBackup& backup, const StageNetworks& improved,
                      std::size_t replica, const BackupSamples& samples);

}  // namespace jumpctl::core
