// Upper bounds on rates that follow the time, for thinning. They come from interval arithmetic: the
// functions of time alone are enclosed once for a sub-interval, and the kernel combines those
// enclosures with each lane's state.
#pragma once

#include "model/timeline.hpp"
#include "simulate/kernels/network_graph.hpp"

namespace jumpctl::core {

/// Returns a node that the `law` does not pass within a sub-interval, and adds the `terms` that it
/// reads. Returns nothing if the time is bound up with the state or an input in a way that sums,
/// products and choices do not cover.
std::optional<NodeId> bound_from_above(NetworkGraph& network, const Expression& law,
                                       std::vector<TimeTerm>& terms);

/// Returns how many of the first `pieces`, which soft cuts part, are best thinned under one bound.
/// Each further window costs time, and so does each event that a loose bound proposes in vain.
std::size_t pieces_in_window(const SsaPlan& plan, const Scope& parameters,
                             std::span<const SubInterval> pieces);

/// Appends the enclosures of the `terms` over the `times`. Returns whether all are finite.
bool enclose_terms(const std::vector<TimeTerm>& terms, const Scope& parameters, Enclosure times,
                   std::vector<Memory::ConstantRow>& rows);

}  // namespace jumpctl::core
