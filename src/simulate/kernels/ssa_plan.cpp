#include "simulate/kernels/network_graph.hpp"
#include "simulate/kernels/plans.hpp"

namespace jumpctl::core {

SsaPlan plan_ssa(const Problem& problem, std::size_t control, double time) {
  NetworkGraph network(problem, control, time);
  Graph& graph = network.graph;
  SsaPlan plan;

  std::vector<NodeId> cumulative;
  NodeId total = graph.constant(0);
  for (const Channel& channel : network.channels) {
    total = network.add_rate(total, channel);
    cumulative.push_back(total);
  }
  std::vector<Output> outputs;
  plan.jump = network.select_channel(cumulative, kTotalRow, outputs);

  const NodeId early = network.running_cost(kEarlyTimeRow);
  const NodeId late = network.running_cost(kLateTimeRow);
  plan.cost_uses_time = early != late;
  if (plan.cost_uses_time) {
    plan.cost =
        assemble(graph, {{graph.scaled(0.5, graph.sum(early, late)), kCostRow}}, network.memory);
  } else {
    outputs.push_back({early, kCostRow});
  }
  plan.watches_triggers = problem.has_state_triggers();
  if (plan.watches_triggers) outputs.push_back({network.trigger_signature(), kSignatureRow});
  plan.rates = assemble(graph, outputs, network.memory);
  plan.memory = std::move(network.memory);
  return plan;
}

}  // namespace jumpctl::core
