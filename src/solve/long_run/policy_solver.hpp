// The linear equations of one policy, solved by GMRES with multigrid.
#pragma once

#include "solve/long_run/decision_process.hpp"
#include "solve/long_run/multigrid.hpp"

namespace jumpctl::core {

class PolicySolver {
 public:
  /// `process` and `choices` must outlive this. Under the total criterion, the choices must end
  /// every path.
  PolicySolver(const DecisionProcess& process, Wall wall, const Choices& choices);

  /// Takes `values` nearer to the policy's own, until their error is about this share of what it
  /// was. Under the average criterion they are relative values, and the start's is 0.
  [[nodiscard]] Numbers evaluate(Numbers values, double reduction) const;

  /// The expected time in each state, with any discount. Under the average criterion it is the
  /// share of the time in the first closed class. It is approximate where decisions are held.
  [[nodiscard]] Numbers occupation() const;

  /// Under the average criterion, the states of each closed class that the start can lead to.
  [[nodiscard]] const std::vector<std::vector<std::uint32_t>>& classes() const { return classes_; }

 private:
  void factorise(RateMatrix matrix);
  [[nodiscard]] bool is_average() const;
  /// Approximates the change of the values that removes this `residual` of the drift.
  [[nodiscard]] Numbers correct(const Numbers& residual) const;
  [[nodiscard]] Numbers integrate(const Numbers& source) const;

  const DecisionProcess& process_;
  Wall wall_;
  const Choices& choices_;
  PolicyChain chain_;
  double discount_;
  std::vector<std::vector<std::uint32_t>> classes_;
  std::size_t anchor_;  ///< The start's node, or under the average criterion a much visited one.
  std::optional<Multigrid> multigrid_;
  Numbers time_to_anchor_;  ///< By node, as the multigrid approximates it.
};

}  // namespace jumpctl::core
