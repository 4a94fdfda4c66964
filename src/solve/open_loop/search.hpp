// Finds good control sequences where there are too many to try them all, by a beam search and then
// a local search. The work grows in proportion to the number of stages, and nothing proves that the
// best sequence is found.
#pragma once

#include <vector>

#include "solve/open_loop/flow.hpp"

namespace jumpctl::core {

/// The listed decisions that a search may use.
using Menu = std::vector<std::size_t>;

/// Extends `width` prefixes a stage at a time, on `samples` paths each. Returns the whole
/// sequences that survive, cheapest first.
std::vector<Sequence> beam_search(Communicator& comm, const Flow& flow, const Menu& menu,
                                  std::size_t samples, std::size_t width);

/// Tries up to `trials` small changes to `sequence`, and keeps those that help. Returns the
/// cheapest sequences that it met, cheapest first.
std::vector<Sequence> improve_locally(Communicator& comm, const Flow& flow, const Menu& menu,
                                      std::size_t samples, const Sequence& sequence,
                                      std::size_t trials);

}  // namespace jumpctl::core
