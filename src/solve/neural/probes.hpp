#pragma once

#include "solve/neural/backup_samples.hpp"

namespace jumpctl::core {

/// Some of a stage's pilot states, at which networks are compared as functions.
class Probes {
 public:
  /// The states are weighted by their values under `start`, as those of a fit are.
  Probes(const NeuralBackup& backup, const StageNetworks& start);

  [[nodiscard]] double mean_value(const StageNetworks& networks) const;
  /// These two leave out the constants, which no decision depends on. Each number is multiplied by
  /// the root of its state's weight.
  [[nodiscard]] Numbers values(const StageNetworks& networks) const;
  [[nodiscard]] Numbers advantages(const StageNetworks& networks) const;

 private:
  [[nodiscard]] double mean_of(const Numbers& values) const;

  const Factors& factors_;
  std::vector<State> states_;
  Numbers weights_;
};

}  // namespace jumpctl::core
