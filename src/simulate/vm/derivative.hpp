#pragma once

#include "simulate/vm/graph.hpp"

namespace jumpctl::core {

/// The derivative of `node` with respect to the variable `by`. Steps count as flat.
NodeId derivative(Graph& graph, NodeId node, NodeId by);

}  // namespace jumpctl::core
