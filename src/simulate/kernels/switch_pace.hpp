// A leap integrates the running cost by Simpson's rule, which needs it to be smooth along the leap.
// So leaps shorten as the drift nears a switch of the cost: a comparison, or the kink of abs, min
// or max.
#pragma once

#include "simulate/kernels/network_graph.hpp"

namespace jumpctl::core {

/// Raises `pace`, the reciprocal of the longest leap, near the switches of `cost`. `rates` has the
/// rate at which each channel leaps.
NodeId pace_near_switches(NetworkGraph& network, NodeId cost, const std::vector<NodeId>& rates,
                          NodeId pace);

}  // namespace jumpctl::core
