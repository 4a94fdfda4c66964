#include "solve/neural/replicas.hpp"

#include <algorithm>
#include <numeric>

#include "solve/neural/emphasis.hpp"
#include "solve/neural/fitting.hpp"
#include "solve/neural/tune.hpp"

namespace jumpctl::core {
namespace {

/// Some pilot states, at which the replicas' functions are compared.
class Probes {
 public:
  Probes(const NeuralBackup& backup, const StageNetworks& start) : factors_(backup.factors) {
    constexpr std::size_t kProbes = 128;
    const std::size_t species = backup.run.species();
    for (std::size_t i = 0; i < kProbes; ++i)
      states_.push_back(
          State(backup.pilots)
              .subspan(i * (backup.pilots.size() / species) / kProbes * species, species));
    for (const double weight : emphasis_of(start.values(states_)))
      roots_.push_back(std::sqrt(weight));
  }

  [[nodiscard]] double mean_value(const StageNetworks& networks) const {
    const Numbers values = networks.values(states_);
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) sum += roots_[i] * roots_[i] * values[i];
    return sum / static_cast<double>(values.size());
  }

  /// These two leave out the constants, which no decision depends on.
  [[nodiscard]] Numbers values(const StageNetworks& networks) const {
    Numbers values = networks.values(states_);
    const double mean = mean_value(networks);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = roots_[i] * (values[i] - mean);
    return values;
  }

  [[nodiscard]] Numbers advantages(const StageNetworks& networks) const {
    Numbers gaps;
    networks.advantages(factors_, states_, [&](std::size_t i, const LevelCosts& costs) {
      for (std::size_t factor = 0; factor < factors_.count(); ++factor) {
        const std::span<const float> own =
            costs.own.subspan(factors_.number(factor, 0), factors_.levels(factor));
        for (std::size_t level = 1; level < own.size(); ++level)
          gaps.push_back(roots_[i] * networks.advantage.scale * (own[level] - own[level - 1]));
      }
    });
    return gaps;
  }

 private:
  const Factors& factors_;
  std::vector<State> states_;
  Numbers roots_;  ///< Of the states' weights.
};

/// Lists a network so that a mean of such lists makes sense: the last layer is in units of cost.
Numbers list_weights(const Network& network) {
  Numbers numbers{network.offset, network.scale};
  const std::size_t last = network.shape.last().start;
  for (std::size_t i = 0; i < network.weights.size(); ++i)
    numbers.push_back(network.weights[i] * (i < last ? 1 : network.scale));
  return numbers;
}

/// Appends the network's weights, how its `outputs` have changed from `before`, and the square of
/// that change.
void report(const Network& network, const Numbers& outputs, const Numbers& before,
            Numbers& numbers) {
  append(numbers, {}, list_weights(network));
  double squares = 0;
  for (std::size_t i = 0; i < outputs.size(); ++i)
    squares += numbers.emplace_back(outputs[i] - before[i]) * (outputs[i] - before[i]);
  numbers.push_back(squares);
}

// What the replicas disagree on is noise. The network moves toward their mean by the share of the
// change that is not, as a Kalman filter would. So where the stages are alike, it averages over
// many.
const double* merge(const double* mean, const Numbers& before, std::size_t replicas,
                    Network& network) {
  const double kMinShare = tune("MINSHARE", 0.1);
  constexpr double kMaxGrowth = 0.75;
 Numbers numbers = list_weights(network); const double* change = mean + numbers.size();
  const std::size_t outputs = before.size();
  const auto dot = [&](const double* a, const double* b) { return std::inner_product(a, a + outputs, b, 0.0); };
  const double noise = tune("NOISE", 1) * (change[outputs] - dot(change, change)) / static_cast<double>(replicas - 1);
  // A change of the function's overall size is one number, which has hardly any noise.
  const double size = dot(before.data(), before.data());
  const double growth = size > 0 && tune("GROW", 1) ? std::clamp(dot(change, before.data()) / size, -kMaxGrowth, kMaxGrowth) : 0;
  for (std::size_t i = 2 + network.shape.last().start; i < numbers.size(); ++i) numbers[i] *= 1 + growth;
  const double rest = dot(change, change) - 2 * growth * dot(change, before.data()) + growth * growth * size;
  const double share = rest > 0 ? std::clamp(1 - noise / rest, kMinShare, 1.0) : 1;
  if (tune("SHARE", 0)) fprintf(stderr, "%.2f ", share);
  for (std::size_t i = 0; i < numbers.size(); ++i)
    numbers[i] = std::lerp(numbers[i], mean[i], share);

  network.offset = numbers[0];
  network.scale = numbers[1];
  const std::size_t last = network.shape.last().start;

  for (std::size_t i = 0; i < network.weights.size(); ++i)
    network.weights[i] = static_cast<float>(numbers[2 + i] / (i < last ? 1 : network.scale));
  return change + outputs + 1;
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
      StageNetworks networks = start;
      const BackupSamples samples = sample_backup(backup, start, replica, budget.states);
      const FeatureRows features = features_of(samples, start.features);
      fit_advantages(backup.factors, samples, features, budget.schedule, networks);
      fit_value(sample_values(backup, networks, replica, samples), samples.weights, features,
                budget.schedule, networks.value);
      report(networks.value, probes.values(networks), values, numbers);
      report(networks.advantage, probes.advantages(networks), advantages, numbers);
      numbers.insert(numbers.end(), networks.loadings.begin(), networks.loadings.end());
      numbers.push_back(probes.mean_value(networks));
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
  const double* next = merge(mean.data(), values, budget.replicas, networks.value);
  next = merge(next, advantages, budget.replicas, networks.advantage);
  for (float& loading : networks.loadings) loading = static_cast<float>(*next++);
  networks.value.offset += *next - probes.mean_value(networks);
  return networks;
}

}  // namespace jumpctl::core
