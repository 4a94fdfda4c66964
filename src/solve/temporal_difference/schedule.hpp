// How much a value network is trained, and how the conditions change meanwhile.
#pragma once

#include "solve/temporal_difference/walkers.hpp"

namespace jumpctl::core {

struct Schedule {
  explicit Schedule(const Problem& problem);

  /// These take the share of the training that is `done`.
  [[nodiscard]] Regime regime(const ProcessScales& scales, double done) const;
  [[nodiscard]] static double margin(const Regime& regime, bool idling_pays, double done);
  [[nodiscard]] static double learning_rate(double done);

  std::size_t width;
  std::size_t teams;  ///< Of `Walkers`. They never depend on the ranks.
  std::size_t jumps;  ///< Of each walker, for one step.
  std::size_t steps;  ///< In a round.
  std::size_t rounds;

 private:
  double own_discount_;
  bool has_target_;
  double deciding_groups_ = 0;
};

}  // namespace jumpctl::core
