#include "solve/neural/fitting.hpp"
#include "solve/neural/variation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace jumpctl::core {
namespace {

/// This many samples fix the factor by which a network's old outputs best predict its new targets.
constexpr std::size_t kGainSamples = 1024;

/// A larger ridge learns fine detail more slowly, which suits the advantages' noisier targets.
constexpr double kValueRidge = 0.03;
constexpr double kAdvantageRidge = 0.1;

/// Sparsity trades noise for bias. More replicas average the noise away and leave the bias, so it
/// must fall with the effort for that to gain anything.
double sparsity_at(double effort) {
  constexpr double kUsualSparsity = 0.02;
  return kUsualSparsity / std::max(effort * effort, 1.0);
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

/// Passes a level's error on to its neighbours, under tents of several widths. A sum of tents is
/// positive definite, so this is still a direction of descent, but one that learns smooth shapes
/// first.
void share_error(float error, std::size_t level, std::span<float> errors) {
  constexpr std::size_t kNarrowing = 3;
  for (std::size_t width = errors.size(); width > 1; width /= kNarrowing) {
    const float slope = error / static_cast<float>(width);
    for (std::size_t i = level - std::min(level, width); i < std::min(level + width, errors.size());
         ++i)
      errors[i] += slope * static_cast<float>(width - (i < level ? level - i : i - level));
  }
}

/// The unit in which costs of this `spread` and `size` are fitted. A smaller spread is rounding
/// error.
double unit_of(double spread, double size) {
  constexpr double kRounding = 1e-9;

  return std::max({spread, kRounding * std::fabs(size), kSmallestUnit});
}

/// The spread is that of the returns about their states' means.
double unit_of_returns(const BackupSamples& samples) {
  double squares = 0;
  double size = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const std::span<const double> returns = samples.returns_of(i);
    const double mean =
        std::accumulate(returns.begin(), returns.end(), 0.0) / static_cast<double>(returns.size());
    for (const double cost : returns) squares += samples.weights[i] * (cost - mean) * (cost - mean);
    size += std::fabs(mean) / static_cast<double>(samples.size());
  }
  return unit_of(std::sqrt(squares / static_cast<double>(samples.returns.size())), size);
}

/// The distant levels of a graded input can cost thousands of times more than its near ones differ
/// by. So the unit is then the median state's range of returns, if that is less.
double unit_of_advantages(const Factors& factors, const BackupSamples& samples) {
  const double unit = unit_of_returns(samples);
  bool has_graded = false;
  for (std::size_t factor = 0; factor < factors.count(); ++factor)
    has_graded = has_graded || is_graded(factors, factor);
  if (!has_graded) return unit;
  Numbers ranges;
  for (std::size_t i = 0; i < samples.size(); ++i)
    ranges.push_back(std::ranges::max(samples.returns_of(i)) -
                     std::ranges::min(samples.returns_of(i)));
  const auto median = ranges.begin() + static_cast<std::ptrdiff_t>(ranges.size() / 2);
  std::ranges::nth_element(ranges, median);
  return *median > 0 ? std::min(unit, *median) : unit;
}

}  // namespace

std::span<const AdvantageLoss::Term> AdvantageLoss::terms(std::size_t state,
                                                          const LevelCosts& costs) {
  // A variant that is predicted to lose by more than this share of the returns' spread weighs less,
  // since its error is unlikely to change the decision.
  constexpr double kCloseGap = 0.3;
  const std::span<const double> returns = samples_.returns_of(state);
  terms_.clear();
  for (std::size_t variant = 0; variant < returns.size(); ++variant)
    terms_.push_back({costs.of(factors_, samples_.decision(state, variant)),
                      (returns[variant] - returns[0]) / scale_, 0});
  const double least = std::ranges::min(terms_, {}, &Term::prediction).prediction;
  Term sums{};
  for (Term& term : terms_) {
    const double gap = (term.prediction - least) / kCloseGap;
    term.weight = samples_.weights[state] / std::sqrt(1 + gap * gap);
    sums = {sums.prediction + term.weight * term.prediction,
            sums.target + term.weight * term.target, sums.weight + term.weight};
  }
  for (Term& term : terms_) {
    term.prediction -= sums.prediction / sums.weight;
    term.target -= sums.target / sums.weight;
  }
  return terms_;
}

void AdvantageLoss::differentiate(std::size_t state, std::span<float> outputs,
                                  const Floats& loadings, Floats& gradient) {
  const LevelCosts costs = level_costs(factors_, outputs, loadings);
  terms(state, costs);
  std::array<float, kCouplings> strengths{};
  std::ranges::copy(costs.strengths, strengths.begin());
  std::ranges::fill(outputs, 0);
  for (std::size_t variant = 0; variant < samples_.variants; ++variant) {
    const std::span<const std::uint16_t> levels = samples_.decision(state, variant);
    const auto [prediction, target, weight] = terms_[variant];
    const auto error = static_cast<float>(weight * (prediction - target));
    for (std::size_t factor = 0; factor < levels.size(); ++factor) {
      const std::span<float> own =
          outputs.subspan(factors_.number(factor, 0), factors_.levels(factor));
      own[levels[factor]] += error;
      if (is_graded(factors_, factor)) share_error(error, levels[factor], own);
    }
    if (costs.strengths.empty()) continue;

    const LevelCosts::Sums sums = costs.sums_of(factors_, levels);
    std::array<float, kCouplings> slopes{};
    for (std::size_t c = 0; c < kCouplings; ++c) {
      outputs[factors_.all_levels() + c] += error * static_cast<float>(sums[c] * sums[c]);
      slopes[c] = 2 * error * strengths[c] * static_cast<float>(sums[c]);
    }
    for (std::size_t factor = 0; factor < levels.size(); ++factor) {
      float* const row = &gradient[factors_.number(factor, levels[factor]) * kCouplings];
      for (std::size_t c = 0; c < kCouplings; ++c) row[c] += slopes[c];
    }
  }
}

FeatureRows features_of(const BackupSamples& samples, const Standardisation& standardisation) {
  FeatureRows features{standardisation.scales.size(),
                       std::vector<float>(2 * samples.counts.size())};
  for (std::size_t i = 0; i < samples.size(); ++i)
    standardisation.apply(samples.state(i),
                          std::span(features.values).subspan(i * features.columns));
  return features;
}

void fit_advantages(const Factors& factors, const BackupSamples& samples,
                    const FeatureRows& features, double effort, StageNetworks& networks) {
  Network& network = networks.advantage;
  network.scale = unit_of_advantages(factors, samples);
  AdvantageLoss error(factors, samples, network.scale);
  Gain gain;
  propagate(network, features, std::min(kGainSamples, samples.size()),
            [&](std::size_t i, std::span<float> outputs) {
              for (const auto& [prediction, target, weight] :
                   error.terms(i, level_costs(factors, outputs, networks.loadings)))
                gain.add(weight, prediction, target);
            });
  gain.apply_to(network);

  Loss loss{.parameters = networks.loadings};
  loss.parameters.resize(padded(networks.loadings.size()));
  loss.differentiate = [&](std::size_t i, std::span<float> outputs) {
    error.differentiate(i, outputs, loss.parameters, loss.gradient);
  };
  descend(network, features, loss, {kAdvantageRidge, sparsity_at(effort)});
  std::copy_n(loss.parameters.begin(), networks.loadings.size(), networks.loadings.begin());
}

void fit_value(Numbers targets, const Numbers& weights, const FeatureRows& features, double effort,
               Network& network) {
  const auto weighted_mean = [&](std::span<const double> values) {
    const std::span<const double> used = std::span(weights).first(values.size());
    return std::inner_product(used.begin(), used.end(), values.begin(), 0.0) /
           std::accumulate(used.begin(), used.end(), 0.0);
  };
  network.offset = weighted_mean(targets);
  Numbers squares;
  for (const double target : targets)
    squares.push_back((target - network.offset) * (target - network.offset));
  network.scale = unit_of(std::sqrt(weighted_mean(squares)), network.offset);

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
  descend(network, features, loss, {kValueRidge, sparsity_at(effort)});
}

}  // namespace jumpctl::core
