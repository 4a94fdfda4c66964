#include "solve/neural/replicas.hpp"

#include <algorithm>

#include "solve/neural/fitting.hpp"

namespace jumpctl::core {
namespace {

/// Lists a network so that a mean of such lists makes sense: the last layer is in units of cost.
void pack(const Network& network, Numbers& numbers) {
  numbers.insert(numbers.end(), {network.offset, network.scale});
  const std::size_t last = network.shape.last().start;
  for (std::size_t i = 0; i < network.weights.size(); ++i)
    numbers.push_back(network.weights[i] * (i < last ? 1 : network.scale));
}

const double* unpack(const double* numbers, Network& network) {
  network.offset = *numbers++;
  network.scale = *numbers++;
  const std::size_t last = network.shape.last().start;
  const double per_cost = network.scale > 0 ? 1 / network.scale : 0;
  for (std::size_t i = 0; i < network.weights.size(); ++i)
    network.weights[i] = static_cast<float>(*numbers++ * (i < last ? 1 : per_cost));
  return numbers;
}

}  // namespace

StageNetworks train_replicas(const NeuralBackup& backup, const StageNetworks& start,
                             const BackupBudget& budget) {
  const auto compute = [&](Range replicas) {
    Numbers numbers;
    for (std::size_t replica = replicas.first; replica < replicas.last; ++replica) {
      StageNetworks networks = start;
      fit_networks(backup, sample_backup(backup, start, replica, budget.states), budget.schedule,
                   networks);
      pack(networks.value, numbers);
      pack(networks.advantage, numbers);
      numbers.insert(numbers.end(), networks.loadings.begin(), networks.loadings.end());
    }
    return numbers;
  };
  const auto add_up = [&](Numbers& total, Range replicas, const Numbers& part) {
    total.resize(part.size() / replicas.size());
    for (std::size_t i = 0; i < part.size(); ++i)
      total[i % total.size()] += part[i] / static_cast<double>(budget.replicas);
  };
  const Numbers mean =
      backup.run.comm.run({.units = budget.replicas, .compute = compute, .fold = add_up});

  StageNetworks networks = start;
  const double* loadings = unpack(unpack(mean.data(), networks.value), networks.advantage);
  for (float& loading : networks.loadings) loading = static_cast<float>(*loadings++);
  return networks;
}

}  // namespace jumpctl::core
