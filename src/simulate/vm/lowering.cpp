#include "simulate/vm/lowering.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

/// Whole powers up to this become at most 6 multiplications, which is far faster than a call to
/// pow. It covers Hill exponents; the rounding error would grow with larger ones.
constexpr double kLargestExpandedPower = 16;

enum SeriesRow : Row { kFirstValue, kSlope, kFirstTime, kLeastValue, kGreatestValue };

class Lowering {
 public:
  Lowering(Graph& graph, const Expression& expression, const Bindings& bindings)
      : graph_(graph), nodes_(expression.nodes()), bindings_(bindings), done_(nodes_.size()) {}

  NodeId lower(std::size_t position, Rounding rounding) {
    std::optional<NodeId>& done = done_[position][static_cast<std::size_t>(rounding)];
    if (!done) done = translate(nodes_[position], rounding);
    return *done;
  }

 private:
  NodeId translate(const Expression::Node& node, Rounding rounding) {
    const auto argument = [&](std::size_t i, Rounding level) {
      return i < arity(node.op) ? lower(node.args[i], level) : 0;
    };
    switch (node.op) {
      case Op::Constant: return graph_.constant(node.value);
      case Op::Parameter: return parameter(node.index);
      case Op::Size: return graph_.constant(bindings_.constants.size);
      case Op::Time:
        return bindings_.frozen_time ? graph_.constant(*bindings_.frozen_time)
                                     : graph_.variable(bindings_.time);
      case Op::Variable:
        return graph_.variable(bindings_.first_species + static_cast<Row>(node.index),
                               node.index < bindings_.counts);
      case Op::Series: return series(node);
      case Op::Add:
      case Op::Subtract: return addition(node, rounding);
      case Op::Multiply: return multiply(argument(0, rounding), argument(1, rounding), rounding);
      case Op::Divide:
        return divide(argument(0, rounding), argument(1, std::min(rounding, Rounding::Relative)),
                      rounding);
      case Op::Power: return power(node, rounding);
      case Op::Negate:
      case Op::Abs:
      case Op::Min:
      case Op::Max: return graph_.apply(node.op, argument(0, rounding), argument(1, rounding));
      case Op::If:
        return graph_.apply(Op::If, argument(0, Rounding::Exact), argument(1, rounding),
                            argument(2, rounding));
      default:
        return graph_.apply(node.op, argument(0, Rounding::Exact), argument(1, Rounding::Exact));
    }
  }

  NodeId parameter(std::size_t index) {
    const std::size_t first_input = bindings_.constants.parameters.size() - bindings_.inputs.size();
    return index < first_input ? graph_.constant(bindings_.constants.parameter(index))
                               : bindings_.inputs[index - first_input];
  }

  NodeId series(const Expression::Node& node) {
    if (bindings_.frozen_time) return graph_.constant(node.series->at(*bindings_.frozen_time));
    const bool nonnegative = std::ranges::min(node.series->values) >= 0;
    const auto row = [&](SeriesRow which) {
      return graph_.variable(
          bindings_.first_series + static_cast<Row>(kRowsPerSeries * node.index) + which,
          nonnegative && which != kSlope && which != kFirstTime);
    };
    if (!node.series->is_linear) return row(kFirstValue);
    const NodeId since =
        graph_.apply(Op::Subtract, graph_.variable(bindings_.time), row(kFirstTime));
    const NodeId line = graph_.sum(row(kFirstValue), graph_.product(since, row(kSlope)));
    // Rounding must not take a rate that ends at 0 below it.
    return graph_.apply(Op::Min, graph_.apply(Op::Max, line, row(kLeastValue)),
                        row(kGreatestValue));
  }

  NodeId addition(const Expression::Node& node, Rounding rounding) {
    if (rounding != Rounding::Exact) {
      const NodeId a = lower(node.args[0], rounding);
      NodeId b = lower(node.args[1], rounding);
      if (node.op == Op::Subtract) b = graph_.apply(Op::Negate, b);
      const bool cannot_cancel = graph_[a].nonnegative && graph_[b].nonnegative;
      if (rounding == Rounding::Absolute || cannot_cancel) return graph_.sum(a, b);
    }
    const NodeId a = lower(node.args[0], Rounding::Exact);
    return graph_.apply(node.op, a, lower(node.args[1], Rounding::Exact));
  }

  NodeId multiply(NodeId a, NodeId b, Rounding rounding) {
    return rounding == Rounding::Exact ? graph_.apply(Op::Multiply, a, b) : graph_.product(a, b);
  }

  NodeId divide(NodeId a, NodeId b, Rounding rounding) {
    const std::optional<double> divisor = graph_.constant_value(b);
    const bool by_reciprocal = rounding != Rounding::Exact && !graph_.constant_value(a) &&
                               divisor && std::isnormal(1 / *divisor);
    return by_reciprocal ? graph_.scaled(1 / *divisor, a) : graph_.apply(Op::Divide, a, b);
  }

  NodeId power(const Expression::Node& node, Rounding rounding) {
    const NodeId exponent = lower(node.args[1], Rounding::Exact);
    const double value = graph_.constant_value(exponent).value_or(0);
    const bool expands = value >= 1 && value <= kLargestExpandedPower && value == std::floor(value);
    const NodeId base = lower(node.args[0], expands ? rounding : Rounding::Exact);
    if (!expands || graph_.constant_value(base)) return graph_.apply(Op::Power, base, exponent);
    return whole_power(base, static_cast<unsigned>(value));
  }

  NodeId whole_power(NodeId base, unsigned exponent) {
    if (exponent == 1) return base;
    const NodeId root = whole_power(base, exponent / 2);
    const NodeId square = graph_.apply(Op::Multiply, root, root);
    return exponent % 2 == 0 ? square : graph_.apply(Op::Multiply, square, base);
  }

  Graph& graph_;
  const std::vector<Expression::Node>& nodes_;
  const Bindings& bindings_;
  std::vector<std::array<std::optional<NodeId>, 3>> done_;
};

}  // namespace

std::vector<double> series_rows(std::span<const std::shared_ptr<const Series>> all, double time) {
  std::vector<double> rows;
  for (const auto& series : all) {
    const Series::Stretch line = series->stretch_at(time);
    rows.insert(rows.end(), {line.first, line.slope(), line.slope() == 0 ? 0 : line.from,
                             std::min(line.first, line.last), std::max(line.first, line.last)});
  }
  return rows;
}

NodeId lower(Graph& graph, const Expression& expression, const Bindings& bindings,
             Rounding rounding) {
  return Lowering(graph, expression, bindings).lower(expression.root(), rounding);
}

}  // namespace jumpctl::core
