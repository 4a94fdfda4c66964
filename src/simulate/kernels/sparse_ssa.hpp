// The direct method for large sparse networks: one path at a time, recomputing after each event
// only the rates that it can have changed (the dependency graph of Gibson and Bruck).
#pragma once

#include <optional>
#include <vector>

#include "simulate/kernels/kernels.hpp"

namespace jumpctl::core {

struct SparsePlan {
  /// constant x[first] (x[second] - shift), over rows; or `general`, where that is set.
  struct Law {
    double constant = 0;
    double shift = 0;
    Row first = 0;
    Row second = 0;
    const Reaction* general = nullptr;
  };
  struct Event {
    std::vector<std::pair<Row, double>> jump;
    std::vector<std::uint32_t> dependents;
    bool moves_cost = false;
  };

  const Problem* problem = nullptr;
  std::size_t control = 0;
  double time = 0;
  Memory memory;
  std::vector<Law> laws;
  std::vector<Event> events;
};

/// A plan, if by its count of operations it should beat the `dense` one. `problem` must outlive it.
std::optional<SparsePlan> plan_sparse_ssa(const Problem& problem, std::size_t control, double time,
                                          const SsaPlan& dense);

void run_sparse_ssa(const SparsePlan& plan, const Interval& interval, LanePool& pool);

}  // namespace jumpctl::core
