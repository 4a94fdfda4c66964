// A leap integrates the running cost by Simpson's rule, which needs it to be smooth along the leap.
// So leaps shorten as the drift nears a switch of the cost: a comparison, a step of floor or ceil,
// the kink of abs, min or max, or the middle of a bump or a sigmoid.
#pragma once

#include "simulate/kernels/network_graph.hpp"

namespace jumpctl::core {

/// Raises `pace`, the reciprocal of the longest leap, near the switches of `cost`. `rates` has the
/// rate at which each channel leaps, and `tolerance` is the leap tolerance.
NodeId pace_near_switches(NetworkGraph& network, NodeId cost, const std::vector<NodeId>& rates,
                          NodeId pace, double tolerance);

}  // namespace jumpctl::core
