#pragma once

#include "simulate/vm/graph.hpp"
#include "simulate/vm/program.hpp"

namespace jumpctl::core {

/// A node whose value a program must leave in a row.
struct Output {
  NodeId node = 0;
  Row row = 0;
};

/// Code that computes `outputs` in order. No output's row may be a variable of the same program.
/// Rows for constants and intermediate values are taken from `memory`.
Program assemble(const Graph& graph, const std::vector<Output>& outputs, Memory& memory);

}  // namespace jumpctl::core
