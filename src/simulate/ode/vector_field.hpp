// The right-hand side of the limit ODE, in counts.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace jumpctl::core {

/// Whether jumps in the rates and the cost are spread over the boundary layer.
enum class Jumps : std::uint8_t { Sharp, Smoothed };

/// Every state that it is given must be within the species' bounds.
class VectorField {
 public:
  /// A reaction fades out over the share `layer` of a count's scale as it nears a bound, since an
  /// abrupt stop would make the slope discontinuous. `problem` must outlive this.
  VectorField(const Problem& problem, double layer);

  /// Whether smoothing could change a rate.
  [[nodiscard]] bool has_jumps() const { return has_jumps_; }

  /// Writes the change of each count per unit time.
  void drift(const Scope& scope, std::span<double> slope, Jumps jumps = Jumps::Sharp) const;
  [[nodiscard]] double running_cost(const Scope& scope, Jumps jumps) const {
    return evaluate(problem_.costs.running, scope, jumps);
  }

  /// Throws InputError if a rate is at fault in this state.
  void check_rates(std::size_t control, State state, double time) const;

 private:
  [[nodiscard]] double evaluate(const Expression& expression, const Scope& scope,
                                Jumps jumps) const;
  [[nodiscard]] double flux(std::size_t index, const Scope& scope, Jumps jumps) const;

  const Problem& problem_;
  double layer_;
  std::vector<double> size_scalings_;  ///< Each reaction has one.
  std::vector<bool> may_jump_;         ///< Only these reactions need the slower, smooth evaluation.
  bool has_jumps_ = false;
};

/// Rounds a state of the ODE to one of the jump process.
std::vector<double> nearest_counts(State state);

}  // namespace jumpctl::core
