// The right-hand side of the limit ODE, in counts, under one control and within one epoch.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "simulate/vm/scalar_program.hpp"

namespace jumpctl::core {

/// Whether jumps in the rates and the cost are spread over the boundary layer.
enum class Jumps : std::uint8_t { Sharp, Smoothed };

/// Every state that it is given must be within the species' bounds.
class VectorField {
 public:
  /// `time` is any within the epoch. A reaction fades out over the share `layer` of a count's scale
  /// as it nears a bound, since an abrupt stop would make the slope discontinuous. `problem` must
  /// outlive this.
  VectorField(const Problem& problem, std::size_t control, double time, double layer);

  /// Whether smoothing could change a rate.
  [[nodiscard]] bool has_jumps() const { return has_jumps_; }

  /// The functions below work in these, so that they allocate nothing.
  [[nodiscard]] std::vector<double> make_registers() const { return laws_.make_registers(); }

  /// Writes the change of each count per unit time.
  void drift(State state, Jumps jumps, std::span<double> registers, std::span<double> slope) const;
  [[nodiscard]] double running_cost(State state, double time, Jumps jumps) const;

  /// Throws InputError if a rate is at fault in this state.
  void check_rates(State state, std::span<double> registers) const;

 private:
  /// Returns a reaction's events per unit time, given the value of its law.
  [[nodiscard]] double flux(std::size_t index, State state, double law) const;

  const Problem& problem_;
  std::size_t control_;
  Scope scope_;  ///< It has all but the counts.
  double layer_;
  ScalarProgram laws_;
  std::vector<double> size_scalings_;
  std::vector<bool> may_jump_;  ///< Only these reactions need the slower, smooth evaluation.
  bool has_jumps_ = false;
};

/// Rounds a state of the ODE to one of the jump process.
std::vector<double> nearest_counts(State state);

}  // namespace jumpctl::core
