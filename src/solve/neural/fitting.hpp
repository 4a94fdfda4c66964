// Fits a stage's two networks to the samples of a backup.
#pragma once

#include "solve/neural/descent.hpp"
#include "solve/neural/backup_samples.hpp"

namespace jumpctl::core {

/// The squared error of the advantages in one state. Only the differences between its variants
/// count, so the state's value and the noise that they share drop out.
class AdvantageLoss {
 public:
  /// The returns are measured in units of `scale`.
  AdvantageLoss(const Factors& factors, const BackupSamples& samples, double scale)
      : factors_(factors), samples_(samples), scale_(scale), residuals_(samples.variants) {}

  /// Returns the predicted advantage minus the return, for each variant of a state, less their
  /// mean.
  std::span<const double> residuals(std::size_t state, const LevelCosts& costs);

  /// The loss is half the sum of their squares. This is as `Loss::differentiate`.
  void differentiate(std::size_t state, std::span<float> outputs, const Floats& loadings,
                     Floats& gradient);

 private:
  const Factors& factors_;
  const BackupSamples& samples_;
  double scale_;
  Numbers residuals_;
 Numbers weights_;
};

/// Goes on from the weights of `networks`: first the advantages, and then the value of the
/// decisions that they choose.
void fit_networks(const NeuralBackup& backup, const BackupSamples& samples, Schedule schedule,
                  StageNetworks& networks);

}  // namespace jumpctl::core
