#include "solve/neural/probes.hpp"

#include <cmath>
#include <numeric>

#include "solve/neural/emphasis.hpp"

namespace jumpctl::core {

Probes::Probes(const NeuralBackup& backup, const StageNetworks& start) : factors_(backup.factors) {
  // These give a ratio of two mean squares to about a tenth.
  constexpr std::size_t kProbes = 128;
  const std::size_t species = backup.run.species();
  for (std::size_t i = 0; i < kProbes; ++i)
    states_.push_back(
        State(backup.pilots)
            .subspan(i * (backup.pilots.size() / species) / kProbes * species, species));
  weights_ = emphasis_of(start.values(states_));
}

double Probes::mean_of(const Numbers& values) const {
  return std::inner_product(values.begin(), values.end(), weights_.begin(), 0.0) /
         static_cast<double>(values.size());
}

double Probes::mean_value(const StageNetworks& networks) const {
  return mean_of(networks.values(states_));
}

Numbers Probes::values(const StageNetworks& networks) const {
  Numbers values = networks.values(states_);
  const double mean = mean_of(values);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = std::sqrt(weights_[i]) * (values[i] - mean);
  return values;
}

Numbers Probes::advantages(const StageNetworks& networks) const {
  Numbers gaps;
  networks.advantages(factors_, states_, [&](std::size_t i, const LevelCosts& costs) {
    const double unit = std::sqrt(weights_[i]) * networks.advantage.scale;
    for (std::size_t factor = 0; factor < factors_.count(); ++factor) {
      const std::span<const float> own =
          costs.own.subspan(factors_.number(factor, 0), factors_.levels(factor));
      const double mean =
          std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(own.size());
      for (const float cost : own) gaps.push_back(unit * (cost - mean));
    }
  });
  return gaps;
}

}  // namespace jumpctl::core
