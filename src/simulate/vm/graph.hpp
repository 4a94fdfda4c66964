// Arithmetic on rows as a graph in which constants are folded and equal terms are one node.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "model/operation.hpp"
#include "simulate/vm/program.hpp"

namespace jumpctl::core {

using NodeId = std::uint32_t;

/// Negate, Subtract, Not, And and Or are rewritten, and never appear in a node. The constant
/// argument of a commutative operation is the second.
class Graph {
 public:
  struct Node {
    Op op = Op::Constant;
    std::array<NodeId, 3> args{};
    double value = 0;          ///< Used by a Constant.
    Row row = 0;               ///< Used by a Variable.
    bool fusable = false;      ///< An Add that may become a fused multiply-add.
    bool nonnegative = false;  ///< Known never to be below zero.
  };

  NodeId constant(double value);
  NodeId variable(Row row, bool nonnegative = true);

  /// Rounds exactly as `calculate` does.
  NodeId apply(Op op, NodeId a, NodeId b = 0, NodeId c = 0);

  /// These may regroup factors and fuse operations, which moves the last bits.
  NodeId sum(NodeId a, NodeId b);
  NodeId product(NodeId a, NodeId b);
  NodeId scaled(double factor, NodeId a) { return product(a, constant(factor)); }

  [[nodiscard]] const Node& operator[](NodeId id) const { return nodes_[id]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] std::optional<double> constant_value(NodeId id) const;

  /// A node as a constant factor times the rest.
  [[nodiscard]] std::pair<double, NodeId> split_factor(NodeId id) const;

  /// The nodes that `roots` depend on, themselves included, arguments first.
  [[nodiscard]] std::vector<NodeId> reachable(const std::vector<NodeId>& roots) const;

 private:
  std::optional<NodeId> rewrite(Op op, NodeId a, NodeId b, NodeId c);
  NodeId truth(NodeId a);
  NodeId intern(Node node);
  [[nodiscard]] bool is_nonnegative(const Node& node) const;

  std::vector<Node> nodes_;
  std::map<std::tuple<Op, std::array<NodeId, 3>, std::uint64_t, Row, bool>, NodeId> known_;
};

}  // namespace jumpctl::core
