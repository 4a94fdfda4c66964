// Spreads a backup over the ranks. Gradient descent is serial, so each of several replicas samples
// its own states and trains its own copy of the networks. They start from the same weights and stay
// close, so the mean of their weights averages their noise away (local SGD; Stich, ICLR 2019). Only
// weights travel between ranks, and the number of replicas never depends on the ranks.
#pragma once

#include "solve/neural/backup_samples.hpp"

namespace jumpctl::core {

struct BackupBudget {
  std::size_t replicas = 0;  ///< At least 2, so that their noise shows.
  std::size_t states = 0;    ///< For each replica.
};

StageNetworks train_replicas(const NeuralBackup& backup, const StageNetworks& start,
                             const BackupBudget& budget);

}  // namespace jumpctl::core
