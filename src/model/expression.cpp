#include "model/expression.hpp"

#include <algorithm>
#include <utility>

namespace jumpctl::core {

Expression::Expression(std::vector<Node> nodes, std::string text, Location where)
    : nodes_(std::move(nodes)), text_(std::move(text)), where_(std::move(where)) {}

bool Expression::uses(Op op) const {
  return std::any_of(nodes_.begin(), nodes_.end(), [op](const Node& n) { return n.op == op; });
}

bool Expression::is_zero() const {
  return nodes_.back().op == Op::Constant && nodes_.back().value == 0;
}

double Expression::evaluate(std::size_t position, const Scope& scope) const {
  const Node& node = nodes_[position];
  const auto argument = [&](std::size_t i) { return evaluate(node.args[i], scope); };
  switch (node.op) {
    case Op::Constant: return node.value;
    case Op::Variable: return scope.counts[node.index];
    case Op::Parameter: return scope.parameters[node.index];
    case Op::Size: return scope.size;
    case Op::Time: return scope.time;
    case Op::If: return argument(argument(0) != 0 ? 1 : 2);
    default: return calculate(node.op, argument(0), arity(node.op) == 2 ? argument(1) : 0);
  }
}

}  // namespace jumpctl::core
