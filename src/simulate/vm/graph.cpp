#include "simulate/vm/graph.hpp"

#include <algorithm>
#include <bit>
#include <unordered_set>

namespace jumpctl::core {
namespace {

bool is_commutative(Op op) {
  return op == Op::Add || op == Op::Multiply || op == Op::Min || op == Op::Max || op == Op::Equal ||
         op == Op::NotEqual;
}

bool has_exact_reciprocal(double value) {
  int exponent = 0;
  return std::fabs(std::frexp(value, &exponent)) == 0.5 && std::isnormal(1 / value);
}

}  // namespace

NodeId Graph::constant(double value) { return intern({.value = value, .nonnegative = value >= 0}); }

NodeId Graph::variable(Row row, bool nonnegative) {
  return intern({.op = Op::Variable, .row = row, .nonnegative = nonnegative});
}

NodeId Graph::apply(Op op, NodeId a, NodeId b, NodeId c) {
  std::array<NodeId, 3> args{a, b, c};
  std::array<double, 3> values{};
  bool foldable = true;
  for (std::size_t i = 0; i < arity(op); ++i) {
    foldable = foldable && nodes_[args[i]].op == Op::Constant;
    values[i] = nodes_[args[i]].value;
  }
  if (foldable) return constant(calculate(op, values[0], values[1], values[2]));
  if (is_commutative(op) && constant_value(a)) std::swap(args[0], args[1]);
  if (const auto simpler = rewrite(op, args[0], args[1], args[2])) return *simpler;
  return intern({.op = op, .args = args});
}

std::optional<NodeId> Graph::rewrite(Op op, NodeId a, NodeId b, NodeId c) {
  const std::optional<double> second = arity(op) > 1 ? constant_value(b) : std::nullopt;
  switch (op) {
    case Op::Negate: {
      const auto [factor, rest] = split_factor(a);
      return apply(Op::Multiply, rest, constant(-factor));
    }
    case Op::Subtract: return apply(Op::Add, a, apply(Op::Negate, b));
    case Op::Not: return apply(Op::Equal, a, constant(0));
    case Op::And: return apply(Op::Multiply, truth(a), truth(b));
    case Op::Or: return apply(Op::Max, truth(a), truth(b));
    case Op::Abs: return nodes_[a].nonnegative ? std::optional(a) : std::nullopt;
    case Op::Add: return second == 0.0 ? std::optional(a) : std::nullopt;
    case Op::Multiply: return second == 1.0 ? std::optional(a) : std::nullopt;
    case Op::Divide:
      if (second && has_exact_reciprocal(*second))
        return apply(Op::Multiply, a, constant(1 / *second));
      return std::nullopt;
    case Op::If:
      if (const auto condition = constant_value(a)) return *condition != 0 ? b : c;
      return b == c ? std::optional(b) : std::nullopt;
    default: return std::nullopt;
  }
}

NodeId Graph::truth(NodeId a) {
  return yields_truth(nodes_[a].op) ? a : apply(Op::NotEqual, a, constant(0));
}

NodeId Graph::sum(NodeId a, NodeId b) {
  if (constant_value(a) || constant_value(b)) return apply(Op::Add, a, b);
  return intern({.op = Op::Add, .args = {a, b, 0}, .fusable = true});
}

NodeId Graph::product(NodeId a, NodeId b) {
  if (constant_value(a)) std::swap(a, b);
  if (constant_value(a)) return apply(Op::Multiply, a, b);
  const auto [factor_a, rest_a] = split_factor(a);
  const std::optional<double> constant_b = constant_value(b);
  const auto [factor_b, rest_b] = split_factor(b);
  const double factor = factor_a * constant_b.value_or(factor_b);
  if (!std::isnormal(factor)) return apply(Op::Multiply, a, b);
  const NodeId rest =
      constant_b ? rest_a : apply(Op::Multiply, std::min(rest_a, rest_b), std::max(rest_a, rest_b));
  return apply(Op::Multiply, rest, constant(factor));
}

std::optional<double> Graph::constant_value(NodeId id) const {
  return nodes_[id].op == Op::Constant ? std::optional(nodes_[id].value) : std::nullopt;
}

std::pair<double, NodeId> Graph::split_factor(NodeId id) const {
  const Node& node = nodes_[id];
  if (node.op == Op::Multiply) {
    if (const auto factor = constant_value(node.args[1])) return {*factor, node.args[0]};
  }
  return {1, id};
}

std::vector<NodeId> Graph::reachable(const std::vector<NodeId>& roots) const {
  std::unordered_set<NodeId> seen;
  for (std::vector<NodeId> pending = roots; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (!seen.insert(id).second) continue;
    const Node& node = nodes_[id];
    for (std::size_t i = 0; i < arity(node.op); ++i) pending.push_back(node.args[i]);
  }
  std::vector<NodeId> ordered(seen.begin(), seen.end());
  std::sort(ordered.begin(), ordered.end());
  return ordered;
}

NodeId Graph::intern(Node node) {
  if (arity(node.op) > 0) node.nonnegative = is_nonnegative(node);
  const auto [entry, is_new] = known_.try_emplace(
      {node.op, node.args, std::bit_cast<std::uint64_t>(node.value), node.row, node.fusable},
      static_cast<NodeId>(nodes_.size()));
  if (is_new) nodes_.push_back(node);
  return entry->second;
}

bool Graph::is_nonnegative(const Node& node) const {
  const auto argument = [&](std::size_t i) { return nodes_[node.args[i]].nonnegative; };
  switch (node.op) {
    case Op::Abs:
    case Op::Exp:
    case Op::Sqrt: return true;
    case Op::Floor:
    case Op::Ceil:
    case Op::Power: return argument(0);
    case Op::Multiply: return node.args[0] == node.args[1] || (argument(0) && argument(1));
    case Op::Add:
    case Op::Divide:
    case Op::Min: return argument(0) && argument(1);
    case Op::Max: return argument(0) || argument(1);
    case Op::If: return argument(1) && argument(2);
    default: return yields_truth(node.op);
  }
}

}  // namespace jumpctl::core
