// Decides how large the networks are, and how much work each backup gets. Work is counted and never
// timed, so that results repeat.
#pragma once

#include "solve/neural/replicas.hpp"

namespace jumpctl::core {

struct NeuralPlan {
  Factoring factoring = Factoring::Joint;
  std::size_t width = 0;
  std::size_t backups = 0;       ///< In each round. On a finite horizon these are the stages.
  std::size_t pilots = 0;        ///< The paths that find each round's states.
  std::size_t check_blocks = 0;  ///< Of the paths that try each round.
  std::vector<BackupBudget> rounds;
  /// So many more may follow, each like the last, while the one before has gained much.
  std::size_t spare_rounds = 0;
  double seconds = 0;  ///< Of all rounds, on one core.
  double bytes = 0;    ///< On each rank.
};

NeuralPlan plan_neural(const Run& run);

}  // namespace jumpctl::core
