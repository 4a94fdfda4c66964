#pragma once

#include "simulate/vm/graph.hpp"

namespace jumpctl::core {

/// The derivative of `node` with respect to the variable `by`. A step function has the derivative
/// 0.
NodeId derivative(Graph& graph, NodeId node, NodeId by);

}  // namespace jumpctl::core
