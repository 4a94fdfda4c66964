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

/// A row for each state and a column for each listed decision.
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
struct StageNetworks;
struct ValueNetwork;

struct StageTable {
  std::shared_ptr<const StateSet> states;
  std::vector<double> value;  ///< A worker may have none.
  std::vector<std::uint32_t>
      policy;  ///< A listed decision for each state, or a control if there are `inputs`.
  std::shared_ptr<const LocalFit> fit;  ///< Only the fitted method has one.
  /// Whether the boundary of the states may have swayed each decision. Only the exact method says,
  /// and only if paths can leave its states.
  std::vector<bool> swayed;
  /// Only the neural method has networks. They decide in every state, and its rows only show what
  /// they do.
  std::shared_ptr<const StageNetworks> networks;
  std::vector<double> inputs;  ///< By state, then input. A table of listed decisions needs none.
  std::shared_ptr<const ValueNetwork> value_network;  ///< In a long run, this replaces `networks`.

  [[nodiscard]] DecisionRef decision(std::size_t row) const {
    const std::size_t width = inputs.size() / policy.size();
    return {policy[row], std::span(inputs).subspan(row * width, width)};
  }
};

/// Takes the minimum over the controls. Values that tie with it are made equal to it, so that the
/// stored Q-values show the tie.
StageTable minimise(std::shared_ptr<const StateSet> states, QValues& values);

}  // namespace jumpctl::core
