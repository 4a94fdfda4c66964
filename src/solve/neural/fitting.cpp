#include "solve/neural/fitting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solve/monte_carlo/moments.hpp"
#include "solve/neural/tune.hpp"

namespace jumpctl::core {
namespace {

/// This many samples fix the factor by which a network's old outputs best predict its new targets.
constexpr std::size_t kGainSamples = 1024;

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The least-squares factor from predictions to targets, which both have the mean 0.
class Gain {
 public:
  void add(double weight, double prediction, double target) {
    products_ += weight * prediction * target;
    squares_ += weight * prediction * prediction;
  }

  /// A network that predicts nothing keeps a trace of its last layer, so that gradients still reach
  /// the others.
  void apply_to(Network& network) const {
    constexpr double kMinGain = 0.05;
    constexpr double kMaxGain = 2;
    const auto gain =
        static_cast<float>(squares_ > 0 ? std::clamp(products_ / squares_, kMinGain, kMaxGain) : 1);
    for (float& weight : std::span(network.weights).subspan(network.shape.last().start))
      weight *= gain;
  }

 private:
  double products_ = 0;
  double squares_ = 0;
};

/// The root mean square of the returns about their states' means.
double spread_of_returns(const BackupSamples& samples) {
  double squares = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double mean = mean_of(samples.returns_of(i));
    for (const double cost : samples.returns_of(i))
      squares += samples.weights[i] * (cost - mean) * (cost - mean);
  }
  return std::sqrt(squares / static_cast<double>(samples.returns.size()));
}

void fit_advantages(const Factors& factors, const BackupSamples& samples,
                    const FeatureRows& features, Schedule schedule, StageNetworks& networks) {
  Network& network = networks.advantage;
  network.scale = spread_of_returns(samples);
  if (network.scale == 0) return;
  AdvantageLoss error(factors, samples, network.scale);
  Gain gain;
  propagate(network, features, std::min(kGainSamples, samples.size()),
            [&](std::size_t i, std::span<float> outputs) {
              const std::span<const double> residuals =
                  error.residuals(i, level_costs(factors, outputs, networks.loadings));
              const double mean = mean_of(samples.returns_of(i));
              for (std::size_t variant = 0; variant < samples.variants; ++variant) {
                const double target = (samples.returns_of(i)[variant] - mean) / network.scale;
                gain.add(samples.weights[i], residuals[variant] + target, target);
              }
            });
  gain.apply_to(network);

  Loss loss{.parameters = networks.loadings};
  loss.parameters.resize(padded(networks.loadings.size()));
  loss.differentiate = [&](std::size_t i, std::span<float> outputs) {
    error.differentiate(i, outputs, loss.parameters, loss.gradient);
  };
  schedule.rate *= tune("ARATE", 1);
  schedule.sparsity = tune("AL1", 0);
  schedule.ridge = tune("ARIDGE", tune("RIDGE", 0.03));
  descend(network, features, loss, schedule);
  std::copy_n(loss.parameters.begin(), networks.loadings.size(), networks.loadings.begin());
}

/// Each variant's return, less its advantage over the best decision, estimates the state's value.
Numbers value_targets(const NeuralBackup& backup, const BackupSamples& samples,
                      const FeatureRows& features, const StageNetworks& networks) {
  DecisionSearch search(backup.factors);
  Numbers targets;
  propagate(networks.advantage, features, samples.size(),
            [&](std::size_t i, std::span<float> outputs) {
              const LevelCosts costs = level_costs(backup.factors, outputs, networks.loadings);
              const Levels* best = search.cheapest(costs, backup.stage, samples.state(i));
              const double least =
                  costs.of(backup.factors, best != nullptr ? *best : samples.decision(i, 0));
              double sum = 0;
              double weights = 0;
              static const double kSharp = tune("VSHARP", 1);
              for (std::size_t variant = 0; variant < samples.variants; ++variant) {
                const double gap = costs.of(backup.factors, samples.decision(i, variant)) - least;
                // The error of a predicted gap grows with its size.
                const double weight = 1 / (1 + kSharp * gap * gap);
                sum += weight * (samples.returns_of(i)[variant] - networks.advantage.scale * gap);
                weights += weight;
              }
              targets.push_back(sum / weights);
            });
  return targets;
}

void fit_value(Numbers targets, const Numbers& weights, const FeatureRows& features,
               Schedule schedule, Network& network) {
  const auto weighted_mean = [&](std::span<const double> values) {
    const std::span<const double> used = std::span(weights).first(values.size());
    return std::inner_product(used.begin(), used.end(), values.begin(), 0.0) /
           std::accumulate(used.begin(), used.end(), 0.0);
  };
  network.offset = weighted_mean(targets);
  Numbers squares;
  for (const double target : targets)
    squares.push_back((target - network.offset) * (target - network.offset));
  network.scale = std::sqrt(weighted_mean(squares));
  if (network.scale == 0) return;
  for (double& target : targets) target = (target - network.offset) / network.scale;

  Numbers predictions;
  propagate(
      network, features, std::min(kGainSamples, targets.size()),
      [&](std::size_t /*sample*/, std::span<float> outputs) { predictions.push_back(outputs[0]); });
  const double mean = weighted_mean(predictions);
  Gain gain;
  for (std::size_t i = 0; i < predictions.size(); ++i)
    gain.add(weights[i], predictions[i] - mean, targets[i]);
  const Layer last = network.shape.last();
  float& bias = network.weights[last.at(last.rows - 1)];
  bias -= static_cast<float>(mean);
  gain.apply_to(network);
  bias += static_cast<float>(weighted_mean(std::span(targets).first(predictions.size())));

  Loss loss{[&](std::size_t i, std::span<float> outputs) {
    outputs[0] = static_cast<float>(weights[i] * (outputs[0] - targets[i]));
  }};
  schedule.sparsity = tune("VL1", 0);
  schedule.ridge = tune("RIDGE", 0.03);
  descend(network, features, loss, schedule);
}

}  // namespace

std::span<const double> AdvantageLoss::residuals(std::size_t state, const LevelCosts& costs) {
  const std::span<const double> returns = samples_.returns_of(state);
  for (std::size_t variant = 0; variant < returns.size(); ++variant)
    residuals_[variant] = costs.of(factors_, samples_.decision(state, variant)) -
                          (returns[variant] - returns[0]) / scale_;
  const double mean = mean_of(residuals_);
  for (double& residual : residuals_) residual -= mean;
  return residuals_;
}

void AdvantageLoss::differentiate(std::size_t state, std::span<float> outputs,
                                  const Floats& loadings, Floats& gradient) {
  std::array<float, kCouplings> strengths{};
  LevelCosts costs = level_costs(factors_, outputs, loadings);
  residuals(state, costs);
  std::ranges::copy(costs.strengths, strengths.begin());
  static const double kFocus = tune("FOCUS", 10);
  weights_.clear();
  for (std::size_t v = 0; v < samples_.variants; ++v)
    weights_.push_back(residuals_[v] + samples_.returns_of(state)[v] / scale_);
  const double least = std::ranges::min(weights_);
  double centre = 0, total = 0;
  for (std::size_t v = 0; v < samples_.variants; ++v) {
    const double gap = weights_[v] - least;
    total += weights_[v] = 1 / std::sqrt(1 + kFocus * gap * gap);
    centre += weights_[v] * residuals_[v];
  }
  centre /= total;
  std::ranges::fill(outputs, 0);
  for (std::size_t variant = 0; variant < samples_.variants; ++variant) {
    const std::span<const std::uint16_t> levels = samples_.decision(state, variant);
    const auto residual = static_cast<float>(samples_.weights[state] * weights_[variant] *
                                             (residuals_[variant] - centre));
    for (std::size_t factor = 0; factor < levels.size(); ++factor)
      outputs[factors_.number(factor, levels[factor])] += residual;
    if (costs.strengths.empty()) continue;

    const LevelCosts::Sums sums = costs.sums_of(factors_, levels);
    std::array<float, kCouplings> slopes{};
    for (std::size_t c = 0; c < kCouplings; ++c) {
      outputs[factors_.all_levels() + c] += residual * static_cast<float>(sums[c] * sums[c]);
      slopes[c] = 2 * residual * strengths[c] * static_cast<float>(sums[c]);
    }
    for (std::size_t factor = 0; factor < levels.size(); ++factor) {
      float* const row = &gradient[factors_.number(factor, levels[factor]) * kCouplings];
      for (std::size_t c = 0; c < kCouplings; ++c) row[c] += slopes[c];
    }
  }
}

void fit_networks(const NeuralBackup& backup, const BackupSamples& samples, Schedule schedule,
                  StageNetworks& networks) {
  FeatureRows features{networks.features.scales.size(),
                       std::vector<float>(2 * samples.counts.size())};
  for (std::size_t i = 0; i < samples.size(); ++i)
    networks.features.apply(samples.state(i),
                            std::span(features.values).subspan(i * features.columns));
  fit_advantages(backup.factors, samples, features, schedule, networks);
  fit_value(value_targets(backup, samples, features, networks), samples.weights, features, schedule,
            networks.value);
}

}  // namespace jumpctl::core
