#include "simulate/ode/boundary_layer.hpp"

#include <algorithm>
#include <cmath>

namespace jumpctl::core {
namespace {

/// `width` is how far the value moves when the counts cross the layer. It is 0 for a term that does
/// not read them, so a comparison of parameters stays sharp.
struct Blurred {
  double value = 0;
  double width = 0;
};

/// Rises from 0 at `excess` = 0 to 1 at `width`, so at equality it agrees with a strict comparison.
double ramp(double excess, double width) {
  if (!(excess > 0)) return 0;
  return excess < width ? excess / width : 1;
}

/// A unit step that is part of the way up moves by all its height across the layer.
Blurred step_at(double value) { return {value, value == std::floor(value) ? 0.0 : 1.0}; }

class SmoothEvaluation {
 public:
  SmoothEvaluation(const Expression& expression, const Scope& scope, const BoundaryLayer& layer)
      : nodes_(expression.nodes()), scope_(scope), layer_(layer) {}

  [[nodiscard]] Blurred value_of(std::size_t position) const {
    const Expression::Node& node = nodes_[position];
    switch (node.op) {
      case Op::Constant: return {node.value};
      case Op::Parameter: return {scope_.parameter(node.index)};
      case Op::Size: return {scope_.size};
      case Op::Time: return {scope_.time};
      case Op::Variable: {
        const double count = scope_.counts[node.index];
        return {count, layer_.width_at(node.index, count)};
      }
      case Op::Series: return {node.series->at(scope_.time)};
      case Op::Not: return step_at(1 - truth_of(node.args[0]));
      case Op::And: return step_at(std::min(truth_of(node.args[0]), truth_of(node.args[1])));
      case Op::Or: return step_at(std::max(truth_of(node.args[0]), truth_of(node.args[1])));
      case Op::If: return blend(node);
      default:
        return apply(node.op, value_of(node.args[0]),
                     arity(node.op) == 2 ? value_of(node.args[1]) : Blurred());
    }
  }

 private:
  /// Returns how true a condition is, from 0 to 1. A plain number is true unless it is 0.
  [[nodiscard]] double truth_of(std::size_t position) const {
    const Blurred condition = value_of(position);
    return ramp(std::fabs(condition.value), condition.width);
  }

  /// A branch that is not taken at all may have no value, so it is left out.
  [[nodiscard]] Blurred blend(const Expression::Node& node) const {
    const double truth = truth_of(node.args[0]);
    if (truth == 0 || truth == 1) return value_of(node.args[truth == 1 ? 1 : 2]);
    const Blurred taken = value_of(node.args[1]);
    const Blurred other = value_of(node.args[2]);
    return {std::lerp(other.value, taken.value, truth), std::fabs(taken.value - other.value)};
  }

  static Blurred apply(Op op, Blurred a, Blurred b) {
    const double value = calculate(op, a.value, b.value);
    const double width = a.width + b.width;
    if (width == 0) return {value};
    switch (op) {
      case Op::Less: return step_at(ramp(b.value - a.value, width));
      case Op::LessEqual: return step_at(1 - ramp(a.value - b.value, width));
      case Op::Equal: return step_at(1 - ramp(std::fabs(a.value - b.value), width));
      case Op::NotEqual: return step_at(ramp(std::fabs(a.value - b.value), width));
      case Op::Floor: return step_at(value + 1 - ramp(value + 1 - a.value, std::min(width, 1.0)));
      case Op::Ceil: return step_at(value - 1 + ramp(a.value + 1 - value, std::min(width, 1.0)));
      default: {
        const double moved = std::fabs(calculate(op, a.value + a.width, b.value) - value) +
                             std::fabs(calculate(op, a.value, b.value + b.width) - value);
        return {value, std::isfinite(moved) ? moved : 0};
      }
    }
  }

  const std::vector<Expression::Node>& nodes_;
  const Scope& scope_;
  const BoundaryLayer& layer_;
};

}  // namespace

bool may_jump_with_state(const Expression& expression) {
  const auto can_jump = [](const Expression::Node& node) {
    return yields_truth(node.op) || node.op == Op::If || node.op == Op::Floor ||
           node.op == Op::Ceil;
  };
  return expression.uses(Op::Variable) &&
         std::any_of(expression.nodes().begin(), expression.nodes().end(), can_jump);
}

double evaluate_smoothly(const Expression& expression, const Scope& scope,
                         const BoundaryLayer& layer) {
  return SmoothEvaluation(expression, scope, layer).value_of(expression.root()).value;
}

}  // namespace jumpctl::core
