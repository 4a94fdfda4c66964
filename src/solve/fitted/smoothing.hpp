// Smooths sampled Q-values by weighted local polynomial regression (as in Cleveland and Devlin, J.
// Am. Stat. Assoc. 83, 596, 1988). Each state borrows its neighbours' paths, so a few paths a state
// are enough wherever Q is smooth.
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
/// common random numbers have in common still cancels in a comparison. The `omitted` costs are left
/// out of the fit.
Smoothed smooth(const Run& run, const StateSet& states, QValues raw,
                const std::vector<std::size_t>& samples,
                const std::optional<StageCosts>& omitted = {});

}  // namespace jumpctl::core
