// Local polynomial regression of sampled Q-values.
#pragma once

#include "policy/local_fit.hpp"
#include "policy/stage_table.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct Smoothed {
  QValues values;
  std::shared_ptr<const LocalFit> fit;
};

/// `samples` is the number of paths behind each state's `raw` values. The degree and the number of
/// neighbours are chosen by cross-validation. All controls share them, so the noise that their
/// common random numbers have in common still cancels in a comparison.
Smoothed smooth(const Run& run, const StateSet& states, const QValues& raw,
                const std::vector<std::size_t>& samples);

}  // namespace jumpctl::core
