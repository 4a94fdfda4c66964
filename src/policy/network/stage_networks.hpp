// What the neural method keeps for one stage: a network for the value of a state, and one for the
// advantages of the decisions there. docs/theory/neural.md defines them.
#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "model/decision_search.hpp"
#include "policy/network/network.hpp"

namespace jumpctl::core {

/// A variable may be negative.
inline double signed_root(double value) {
  return std::copysign(std::sqrt(std::fabs(value)), value);
}

/// The features are the counts, and then their square roots, each less its centre and times its
/// scale. The roots resolve small counts, and sums of species stay linear in the counts.
struct Standardisation {
  std::vector<double> centres;
  std::vector<double> scales;

  void apply(State state, std::span<float> features) const {
    for (std::size_t s = 0, root = state.size(); s < state.size(); ++s, ++root) {
      features[s] = static_cast<float>((state[s] - centres[s]) * scales[s]);
      features[root] = static_cast<float>((signed_root(state[s]) - centres[root]) * scales[root]);
    }
  }
};

/// Where several factors can vary, the advantages end with the strength of each coupling.
std::size_t couplings_of(const Factors& factors);

/// Reads the outputs of an advantage network.
inline LevelCosts level_costs(const Factors& factors, std::span<const float> outputs,
                              std::span<const float> loadings) {
  return {outputs.first(factors.all_levels()), outputs.subspan(factors.all_levels()), loadings};
}

struct StageNetworks {
  Factoring factoring = Factoring::Joint;
  Standardisation features;
  Network value;
  Network advantage;
  Floats loadings;                ///< By level, then coupling. It is empty if there are none.
  bool omits_stage_cost = false;  ///< As known_costs.hpp says.

  /// The discounted cost-to-go of each state.
  [[nodiscard]] std::vector<double> values(std::span<const State> states) const;

  /// Calls `visit(index, outputs)` for each state in turn, with the advantage network's outputs.
  void advantages(const Factors& factors, std::span<const State> states,
                  const std::function<void(std::size_t, const LevelCosts&)>& visit) const;

  /// Calls `visit(index, costs, best)` for each state in turn, with the whole advantages in units
  /// of their scale, and the best decision that is allowed. Throws InputError if there is none.
  void decide(
      const Factors& factors, std::size_t stage, std::span<const State> states,
      const std::function<void(std::size_t, const LevelCosts&, const Levels&)>& visit) const;

  /// Whether the arrays fit each other and the problem, and are finite. They may come from a file.
  [[nodiscard]] bool fits(const Problem& problem) const;
};

}  // namespace jumpctl::core
