#pragma once

#include <span>
#include <vector>

#include "model/limits.hpp"
#include "model/problem.hpp"

namespace jumpctl::core {

/// The discounted cost of each control at the start of one stage. It is known exactly in every
/// state, and a fit would blur a penalty in it.
class StageCosts {
 public:
  StageCosts(const Problem& problem, std::size_t stage)
      : stage_(stage),
        cost_(problem.costs.stage),
        size_(problem.size),
        time_(problem.horizon.times[stage]),
        weight_(problem.horizon.weight(stage)) {
    for (std::size_t control = 0; control < problem.decisions.size(); ++control) {
      const Scope scope = problem.scope(control, {}, time_);
      std::vector<double>& values = parameters_.emplace_back();
      for (std::size_t p = 0; p < scope.parameters.size(); ++p)
        values.push_back(scope.parameter(p));
    }
  }

  [[nodiscard]] std::size_t stage() const { return stage_; }

  /// Adds `factor` times each control's cost to `q`. A control whose cost is not finite must lose.
  void add_to(State state, std::span<double> q, double factor = 1) const {
    for (std::size_t control = 0; control < q.size(); ++control) {
      const double cost = cost_.evaluate({state, parameters_[control], size_, time_});
      q[control] += factor * (std::isfinite(cost) ? weight_ * cost : limits::kExplosionCost);
    }
  }

 private:
  std::size_t stage_;
  Expression cost_;
  std::vector<std::vector<double>> parameters_;  ///< By control.
  double size_;
  double time_;
  double weight_;
};

}  // namespace jumpctl::core
