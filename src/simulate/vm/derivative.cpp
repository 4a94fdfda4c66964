#include "simulate/vm/derivative.hpp"

#include <unordered_map>

namespace jumpctl::core {
namespace {

/// The chain rule for one node, given the slopes of its arguments.
NodeId slope_of(Graph& graph, NodeId id, const std::array<NodeId, 3>& slopes) {
  const Graph::Node node = graph[id];
  const NodeId a = node.args[0];
  const NodeId b = node.args[1];
  const NodeId da = slopes[0];
  const NodeId db = slopes[1];
  const NodeId zero = graph.constant(0);
  const auto times = [&](NodeId slope, NodeId factor) {
    return slope == zero ? zero : graph.product(slope, factor);
  };
  const auto less = [&](NodeId x, NodeId y) { return graph.apply(Op::Less, x, y); };
  switch (node.op) {
    case Op::Add: return graph.sum(da, db);
    case Op::Multiply: return graph.sum(times(da, b), times(db, a));
    case Op::Divide:
      return graph.apply(Op::Divide, graph.sum(da, times(db, graph.scaled(-1, id))), b);
    case Op::Power: {
      const NodeId lower = graph.apply(Op::Power, a, graph.sum(b, graph.constant(-1)));
      return graph.sum(times(da, graph.product(b, lower)),
                       times(db, graph.product(id, graph.apply(Op::Log, a))));
    }
    case Op::Exp: return times(da, id);
    case Op::Log: return graph.apply(Op::Divide, da, a);
    case Op::Sqrt: return graph.apply(Op::Divide, da, graph.scaled(2, id));
    case Op::Sin: return times(da, graph.apply(Op::Cos, a));
    case Op::Cos: return times(da, graph.scaled(-1, graph.apply(Op::Sin, a)));
    case Op::Atan:
      return graph.apply(Op::Divide, da, graph.sum(graph.product(a, a), graph.constant(1)));
    // The slopes only size the leaps, so these three leave out their smaller terms.
    case Op::Root: return graph.apply(Op::Divide, times(da, id), graph.product(a, b));
    case Op::LogBase: return graph.apply(Op::Divide, da, graph.product(a, graph.apply(Op::Log, b)));
    case Op::Factorial:
      return times(da, graph.product(id, graph.apply(Op::Log, graph.sum(a, graph.constant(0.5)))));
    case Op::Abs: return graph.apply(Op::If, less(a, zero), graph.scaled(-1, da), da);
    case Op::Min: return graph.apply(Op::If, less(a, b), da, db);
    case Op::Max: return graph.apply(Op::If, less(b, a), da, db);
    case Op::If: return graph.apply(Op::If, a, db, slopes[2]);
    default: return zero;
  }
}

}  // namespace

NodeId derivative(Graph& graph, NodeId node, NodeId by) {
  const NodeId zero = graph.constant(0);
  std::unordered_map<NodeId, NodeId> slope;
  for (const NodeId id : graph.reachable({node})) {
    std::array<NodeId, 3> slopes{zero, zero, zero};
    for (std::size_t i = 0; i < arity(graph[id].op); ++i) slopes[i] = slope.at(graph[id].args[i]);
    if (id == by) {
      slope[id] = graph.constant(1);
    } else {
      slope[id] = slopes == std::array{zero, zero, zero} ? zero : slope_of(graph, id, slopes);
    }
  }
  return slope.at(node);
}

}  // namespace jumpctl::core
