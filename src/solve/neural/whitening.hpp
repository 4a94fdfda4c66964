// Makes a sample's features uncorrelated. Gradient descent is slow along a direction in which the
// features hardly vary, and a total that the policy holds steady is just such a direction.
#pragma once

#include "policy/network/stage_networks.hpp"
#include "solve/neural/backup_samples.hpp"

namespace jumpctl::core {

class WhitenedFeatures {
 public:
  WhitenedFeatures(const Standardisation& standardisation, const BackupSamples& samples);

  [[nodiscard]] std::size_t size() const { return rows_.size() / padded(count_); }
  std::span<const float> operator[](std::size_t sample) const {
    return {&rows_[sample * padded(count_)], count_};
  }

  /// These change a network's weights so that it computes the same function from the whitened
  /// features, and from the plain ones again.
  void enter(Network& network) const { transform(network, factor_); }
  void leave(Network& network) const { transform(network, inverse_); }

 private:
  void transform(Network& network, const Floats& matrix) const;

  std::size_t count_;
  Floats rows_;
  /// The features' second moments are U'U for the upper triangle U = `factor_`. Both are empty if
  /// there are too many features to whiten.
  Floats factor_;
  Floats inverse_;
};

}  // namespace jumpctl::core
