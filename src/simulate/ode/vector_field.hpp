// The right-hand side of the limit ODE, in counts, under one control and within one epoch.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "simulate/ode/boundary_layer.hpp"
#include "simulate/vm/scalar_program.hpp"

namespace jumpctl::core {

/// Every state that it is given must be within the species' bounds.
class VectorField {
 public:
  /// What one integration keeps between evaluations.
  struct Workspace {
    std::vector<double> registers;
    BoundaryLayer layer;
    bool smooths_jumps = false;     ///< Otherwise only the bounds have a layer.
    bool is_held_at_bound = false;  ///< In the last evaluation, a bound was slowing a reaction.
    std::vector<double> moved_state;
    double time = 0;  ///< That of the last evaluation.
    std::vector<double>
        arguments;  ///< The state, the time and the series, where rates follow those.
  };

  /// `time` is any within the epoch. `problem` must outlive this.
  VectorField(const Problem& problem, DecisionRef decision, double time);

  /// Gives the layer the relative `width`, and scales that suit going on from `state` for
  /// `duration`. It serves only the sub-interval of the `time`.
  [[nodiscard]] Workspace make_workspace(State state, double time, double width,
                                         double duration) const;

  /// Writes the change of each count and variable per unit time.
  void drift(State state, double time, Workspace& work, std::span<double> slope) const;
  [[nodiscard]] double running_cost(State state, double time, const Workspace& work) const;

  /// Throws InputError if a rate is at fault in this state.
  void check_rates(State state, double time, Workspace& work) const;

 private:
  void run_laws(State state, double time, Workspace& work) const;
  /// Returns a reaction's events per unit time. The laws must have been run on this state.
  [[nodiscard]] double flux(std::size_t index, State state, Workspace& work) const;
  /// Returns the share of the value `law` that is left when the species is at the bound.
  [[nodiscard]] double share_left_at_bound(std::size_t index, State state, std::size_t species,
                                           double bound, double law, Workspace& work) const;

  const Problem& problem_;
  DecisionRef decision_;
  Scope scope_;         ///< It has all but the counts.
  ScalarProgram laws_;  ///< The variables' derivatives follow the laws.
  std::vector<double> size_scalings_;
  std::vector<bool> may_jump_;  ///< Only these need the slower, smooth evaluation.
  bool cost_may_jump_;
};

/// Rounds a state of the ODE to one of the jump process.
std::vector<double> nearest_counts(const Problem& problem, State state);

/// The size, at most 1, below which the error of each count and variable is absolute.
std::vector<double> small_sizes(const Problem& problem);

}  // namespace jumpctl::core
