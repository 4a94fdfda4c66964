// What a solver found for one stage.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "policy/state_set.hpp"

namespace jumpctl::core {

/// Whether two costs differ by no more than rounding can explain.
bool is_tie(double a, double b);

/// The cheapest control; of several that tie, the first. Every method chooses by this rule.
std::size_t best_control(std::span<const double> q);

/// A row for each state and a column for each control.
struct QValues {
  std::size_t controls = 0;
  std::vector<double> q;
  std::vector<double> standard_error;

  std::span<double> row(std::size_t state) { return {&q[state * controls], controls}; }
  [[nodiscard]] std::span<const double> row(std::size_t state) const {
    return {&q[state * controls], controls};
  }
};

class LocalFit;

struct StageTable {
  std::shared_ptr<const StateSet> states;
  std::vector<double> value;
  std::vector<std::uint32_t> policy;
  std::shared_ptr<const LocalFit> fit;  ///< Only the fitted method has one.
  /// Whether the boundary of the states may have swayed each decision. Only the exact method says,
  /// and only if paths can leave its states.
  std::vector<bool> swayed;
};

/// Takes the minimum over the controls. Values that tie with it are made equal to it, so that the
/// stored Q-values show the tie.
StageTable minimise(std::shared_ptr<const StateSet> states, QValues& values);

}  // namespace jumpctl::core
