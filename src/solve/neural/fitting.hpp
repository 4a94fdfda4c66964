// Fits a stage's two networks to the samples of a backup. Each goes on from the weights that it
// has.
#pragma once

#include "solve/neural/backup_samples.hpp"
#include "solve/neural/descent.hpp"

namespace jumpctl::core {

/// The squared error of the advantages in one state. Only the differences between its variants
/// count, so the state's value and the noise that they share drop out.
class AdvantageLoss {
 public:
  /// The returns are measured in units of `scale`.
  AdvantageLoss(const Factors& factors, const BackupSamples& samples, double scale)
      : factors_(factors), samples_(samples), scale_(scale) {}

  /// A variant's advantage, as predicted and as sampled, and its weight in the loss.
  struct Term {
    double prediction;
    double target;
    double weight;
  };

  /// Returns a term for each variant of the state, with the weighted means taken out. The loss is
  /// half the weighted sum of their squared differences.
  std::span<const Term> terms(std::size_t state, const LevelCosts& costs);

  /// This is as `Loss::differentiate`, with the weights held fixed.
  void differentiate(std::size_t state, std::span<float> outputs, const Floats& loadings,
                     Floats& gradient);

 private:
  const Factors& factors_;
  const BackupSamples& samples_;
  double scale_;
  std::vector<Term> terms_;
};

FeatureRows features_of(const BackupSamples& samples, const Standardisation& standardisation);

void fit_advantages(const Factors& factors, const BackupSamples& samples,
                    const FeatureRows& features, double effort, StageNetworks& networks);

/// Each of the `targets` is a sample of a state's cost-to-go.
void fit_value(Numbers targets, const Numbers& weights, const FeatureRows& features, double effort,
               Network& network);

}  // namespace jumpctl::core
