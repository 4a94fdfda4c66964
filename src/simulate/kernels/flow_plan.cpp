#include <numbers>

#include "simulate/kernels/network_graph.hpp"
#include "simulate/kernels/plans.hpp"

namespace jumpctl::core {
namespace {

/// Returns a number that changes when anything that flows crosses a threshold in one of the
/// `roots`.
NodeId sides_of_thresholds(NetworkGraph& network, const std::vector<NodeId>& roots) {
  const Problem& problem = network.problem();
  Graph& graph = network.graph;
  std::vector<bool> flows(graph.size());
  NodeId sides = graph.constant(0);
  double count = 1;
  const auto add = [&](NodeId side) {
    // No few of these weights have the same sum as a few others.
    sides = graph.sum(sides, graph.scaled(std::sqrt(++count + 1 / std::numbers::pi), side));
  };
  for (const NodeId id : graph.reachable(roots)) {
    const Graph::Node node = graph[id];
    flows[id] = node.op == Op::Variable && (node.row == kTimeRow || node.row == kClockRow ||
                                            (node.row >= species_row(problem.counts()) &&
                                             node.row < species_row(problem.species.size())));
    for (std::size_t i = 0; i < arity(node.op); ++i)
      flows[id] = flows[id] || flows[node.args.at(i)];
    if (flows[id] && jumps(node.op)) add(id);
  }
  return sides;
}

}  // namespace

FlowPlan plan_flow(const Problem& problem, std::size_t control, double time) {
  NetworkGraph network(problem, control, time);
  Graph& graph = network.graph;
  Memory& memory = network.memory;
  FlowPlan plan{.watches_triggers = problem.has_watched_events(),
                .first_variable = species_row(problem.counts())};

  std::vector<Output> outputs;
  plan.jump = network.select_channel(network.cumulative_rates(), kTotalRow, outputs);
  outputs.push_back({network.running_cost(kTimeRow), kCostRow});
  const std::size_t variables = problem.variables().size();
  plan.slopes = memory.allocate(variables);
  for (const Species& variable : problem.variables()) {
    const auto row = static_cast<Row>(plan.slopes + plan.scales.size());
    outputs.push_back({network.lower_now(variable.slope(), Rounding::Relative), row});
    plan.scales.push_back(variable.start != 0 ? std::fabs(variable.start) : 1);
  }
  if (plan.watches_triggers) outputs.push_back({network.trigger_signature(), kSignatureRow});

  std::vector<NodeId> roots;
  roots.reserve(outputs.size());
  for (const Output& output : outputs) roots.push_back(output.node);
  plan.sides = memory.allocate();
  outputs.push_back({sides_of_thresholds(network, roots), plan.sides});
  plan.rates = assemble(graph, outputs, memory);
  plan.scratch = memory.allocate(FlowPlan::scratch_rows(variables));
  plan.memory = std::move(memory);
  return plan;
}

}  // namespace jumpctl::core
