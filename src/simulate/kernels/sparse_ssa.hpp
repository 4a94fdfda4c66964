// Gillespie's direct method for large sparse networks. It runs one path at a time, and after each
// event recomputes only the rates that can have changed, by the dependency graph of Gibson and
// Bruck (J. Phys. Chem. A 104, 1876, 2000). The vector kernel recomputes every rate, so this one is
// faster from about 200 reactions.
#pragma once

#include <optional>
#include <vector>

#include "simulate/kernels/kernels.hpp"

namespace jumpctl::core {

struct SparsePlan {
  /// The rate is constant * x[first] * (x[second] - shift), where x is indexed by row. That covers
  /// mass action up to order 2; any other reaction is evaluated through `general`.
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
  double price = 0;  ///< As `dense_price` counts it.
};

/// The nanoseconds of one event, counted from the plan and not timed, so all machines agree on it.
double dense_price(const SsaPlan& plan);
/// The same for one step.
double flow_price(const FlowPlan& plan);

/// Returns a plan if, by its count of operations, it should be faster than the `dense` one.
/// `problem` must outlive it.
std::optional<SparsePlan> plan_sparse_ssa(const Problem& problem, std::size_t control, double time,
                                          const SsaPlan& dense);

void run_sparse_ssa(const SparsePlan& plan, const Interval& interval, LanePool& pool);

}  // namespace jumpctl::core
