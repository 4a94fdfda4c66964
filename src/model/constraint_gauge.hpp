// Measures how far a decision is from being allowed, while a search changes one factor at a time.
//
// Each comparison is split into the terms of its sums, so a change costs only the terms that read
// the factor. For a budget over n inputs that is one term in place of n.
#pragma once

#include <vector>

#include "model/factors.hpp"

namespace jumpctl::core {

class ConstraintGauge {
 public:
  explicit ConstraintGauge(const Factors& factors);

  /// `state` must outlive the changes that follow.
  void reset(const Levels& levels, std::size_t stage, State state);
  void change(std::size_t factor, std::size_t level);

  /// The sum of the constraints' violations, which is 0 for a decision that is allowed.
  [[nodiscard]] double total() const { return total_; }
  /// What `total` would be after a change.
  double total_after(std::size_t factor, std::size_t level);

 private:
  struct Term {
    const Expression* expression;
    std::size_t position;
    double sign;  ///< It is 0 for a whole condition that is no comparison.
    std::size_t comparison;
    double value = 0;
  };

  struct Comparison {
    Op op;
    double excess = 0;
    double size = 0;
    double violation = 0;
  };

  void add_condition(const Expression& expression, std::size_t position);
  void add_terms(const Expression& expression, std::size_t position, double sign);
  void add_term(const Expression& expression, std::size_t position, double sign);
  [[nodiscard]] static double evaluate(const Term& term, const Scope& scope);
  /// Returns the total with the factor at `level`, and stays there if it is to `keep` the change.
  double try_level(std::size_t factor, std::size_t level, bool keep);

  Factors factors_;
  std::vector<Term> terms_;
  std::vector<Comparison> comparisons_;
  std::vector<std::vector<std::size_t>> readers_;  ///< By factor, the terms that read it, in order.
  Levels levels_;
  Decision decision_;
  Scope scope_;
  double total_ = 0;
  std::size_t broken_ = 0;  ///< Counted, so that rounding cannot leave a total just above 0.
};

}  // namespace jumpctl::core
