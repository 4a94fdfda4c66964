#include "solve/neural/replicas.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solve/neural/fitting.hpp"
#include "solve/neural/probes.hpp"

namespace jumpctl::core {
namespace {

/// A network's offset and scale come before its weights.
constexpr std::size_t kFirstWeight = 2;

/// Lists a network so that a mean of such lists makes sense: the last layer is in units of cost.
Numbers list_weights(const Network& network) {
  Numbers numbers{network.offset, network.scale};
  const std::size_t last = network.shape.last().start;
  for (std::size_t i = 0; i < network.weights.size(); ++i)
    numbers.push_back(network.weights[i] * (i < last ? 1 : network.scale));
  return numbers;
}

void adopt_weights(const Numbers& numbers, Network& network) {
  network.offset = numbers[0];
  network.scale = numbers[1];
  const std::size_t last = network.shape.last().start;
  for (std::size_t i = 0; i < network.weights.size(); ++i)
    network.weights[i] =
        static_cast<float>(numbers[kFirstWeight + i] / (i < last ? 1 : network.scale));
}

/// Appends the network's weights, how its `outputs` have changed from `before`, and the square of
/// that change.
void report_change(const Network& network, const Numbers& outputs, const Numbers& before,
                   Numbers& numbers) {
  append(numbers, {}, list_weights(network));
  double squares = 0;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const double change = numbers.emplace_back(outputs[i] - before[i]);
    squares += change * change;
  }
  numbers.push_back(squares);
}

/// Reads the `mean` of the replicas' reports, and returns where it ends.
///
/// What the replicas disagree on is noise. The network moves toward their mean by the share of the
/// change that is not, as a Kalman filter would. So where stages are alike, it averages over many.
const double* merge_changes(const double* mean, const Numbers& before, std::size_t replicas,
                            Network& network) {
  // The share is noisy itself, and a network must never stop following a slow drift.
  constexpr double kMinShare = 0.1;
  constexpr double kMaxGrowth = 0.75;
  const auto dot = [&](const double* a, const double* b) {
    return std::inner_product(a, a + before.size(), b, 0.0);
  };
  Numbers numbers = list_weights(network);
  const double* change = mean + numbers.size();
  const double noise =
      (change[before.size()] - dot(change, change)) / static_cast<double>(replicas - 1);

  // A change of the function's overall size is one number with hardly any noise, so it is made
  // whole.
  const double size = dot(before.data(), before.data());
  const double along = dot(change, before.data());
  const double growth = size > 0 ? std::clamp(along / size, -kMaxGrowth, kMaxGrowth) : 0;
  for (double& weight : std::span(numbers).subspan(kFirstWeight + network.shape.last().start))
    weight *= 1 + growth;

  const double rest = dot(change, change) - 2 * growth * along + growth * growth * size;
  const double share = rest > 0 && size > 0 ? std::clamp(1 - noise / rest, kMinShare, 1.0) : 1;
  for (std::size_t i = 0; i < numbers.size(); ++i)
    numbers[i] = std::lerp(numbers[i], mean[i], share);
  adopt_weights(numbers, network);
  return change + before.size() + 1;
}

StageNetworks train_replica(const NeuralBackup& backup, const StageNetworks& start,
                            std::size_t replica, std::size_t states) {
  StageNetworks networks = start;
  const BackupSamples samples = sample_backup(backup, start, replica, states);
  const FeatureRows features = features_of(samples, start.features);
  fit_advantages(backup.factors, samples, features, backup.run.effort(), networks);
  fit_value(sample_values(backup, networks, replica, samples), samples.weights, features,
            backup.run.effort(), networks.value);
  return networks;
}

}  // namespace

StageNetworks train_replicas(const NeuralBackup& backup, const StageNetworks& start,
                             const BackupBudget& budget) {
  const Probes probes(backup, start);
  const Numbers values = probes.values(start);
  const Numbers advantages = probes.advantages(start);
  const auto compute = [&](Range replicas) {
    Numbers numbers;
    for (std::size_t replica = replicas.first; replica < replicas.last; ++replica) {
      const StageNetworks networks = train_replica(backup, start, replica, budget.states);
      report_change(networks.value, probes.values(networks), values, numbers);
      report_change(networks.advantage, probes.advantages(networks), advantages, numbers);
      numbers.insert(numbers.end(), networks.loadings.begin(), networks.loadings.end());
      numbers.push_back(probes.mean_value(networks));
    }
    return numbers;
  };
  const auto add = [](std::span<double> sum, std::span<const double> more) {
    std::ranges::transform(sum, more, sum.begin(), std::plus());
  };
  Numbers mean = backup.run.comm.run({.units = budget.replicas, .compute = compute, .merge = add});
  for (double& sum : mean) sum /= static_cast<double>(budget.replicas);

  StageNetworks networks = start;
  const double* next = merge_changes(mean.data(), values, budget.replicas, networks.value);
  next = merge_changes(next, advantages, budget.replicas, networks.advantage);
  for (float& loading : networks.loadings) loading = static_cast<float>(*next++);
  networks.value.offset += *next - probes.mean_value(networks);
  return networks;
}

}  // namespace jumpctl::core
