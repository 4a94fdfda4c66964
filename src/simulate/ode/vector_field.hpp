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
    bool smooths_jumps = false;  ///< Otherwise only the bounds have a layer.
    std::vector<double> moved_state;
  };

  /// `time` is any within the epoch. `problem` must outlive this.
  VectorField(const Problem& problem, DecisionRef decision, double time);

  /// Gives the layer the relative `width`, and scales that suit going on from `state` for
  /// `duration`.
  [[nodiscard]] Workspace make_workspace(State state, double width, double duration) const;

  /// Writes the change of each count per unit time.
  void drift(State state, Workspace& work, std::span<double> slope) const;
  [[nodiscard]] double running_cost(State state, double time, const Workspace& work) const;

  /// Throws InputError if a rate is at fault in this state.
  void check_rates(State state, Workspace& work) const;

 private:
  [[nodiscard]] Scope scope(State state) const { return scope_.at(state, scope_.time); }
  /// Returns a reaction's events per unit time. The laws must have been run on this state.
  [[nodiscard]] double flux(std::size_t index, State state, Workspace& work) const;
  /// Returns the share of the value `law` that is left when the species is at the bound.
  [[nodiscard]] double share_left_at_bound(std::size_t index, State state, std::size_t species,
                                           double bound, double law, Workspace& work) const;

  const Problem& problem_;
  DecisionRef decision_;
  Scope scope_;  ///< It has all but the counts.
  ScalarProgram laws_;
  std::vector<double> size_scalings_;
  std::vector<bool> may_jump_;  ///< Only these reactions need the slower, smooth evaluation.
  bool cost_may_jump_;
};

/// Rounds a state of the ODE to one of the jump process.
std::vector<double> nearest_counts(State state);

}  // namespace jumpctl::core
