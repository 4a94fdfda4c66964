#include <algorithm>
#include <numbers>
#include <set>

#include "simulate/kernels/network_graph.hpp"
#include "simulate/kernels/plans.hpp"
#include "simulate/threshold_course.hpp"

namespace jumpctl::core {
namespace {

/// Finds where the values of some outputs jump, bend or peak as the variables and the time flow.
class ThresholdFinder {
 public:
  ThresholdFinder(NetworkGraph& network, FlowPlan& plan, std::vector<Output>& outputs)
      : network_(network),
        graph_(network.graph),
        plan_(plan),
        outputs_(outputs),
        flows_(graph_.size()) {}

  void add_outputs() && {
    std::vector<NodeId> roots;
    roots.reserve(outputs_.size());
    for (const Output& output : outputs_) roots.push_back(output.node);
    NodeId sides = graph_.constant(0);
    double count = 1;
    for (const NodeId id : graph_.reachable(roots)) {
      const Graph::Node node = graph_[id];
      if (flows_[id] = flows(node); !flows_[id]) continue;
      // No few of these weights have the same sum as a few others.
      if (jumps(node.op))
        sides = graph_.sum(sides, graph_.scaled(std::sqrt(++count + std::numbers::inv_pi), id));
      if (node.op == Op::Abs) add_zero_of(node.args[0]);
      if (node.op == Op::Exp) add_centres(node.args[0]);
      if (compares(node.op) || node.op == Op::Min || node.op == Op::Max)
        add(node.args[0], graph_.apply(Op::Negate, node.args[1]), !compares(node.op));
    }
    plan_.sides = network_.memory.allocate();
    outputs_.push_back({sides, plan_.sides});
  }

 private:
  [[nodiscard]] bool flows(const Graph::Node& node) const {
    const Problem& problem = network_.problem();
    if (node.op != Op::Variable)
      return std::any_of(node.args.begin(), node.args.begin() + arity(node.op),
                         [&](NodeId id) { return flows_[id]; });
    return node.row == kTimeRow || node.row == kClockRow ||
           (node.row >= species_row(problem.counts()) &&
            node.row < species_row(problem.species.size()));
  }

  void add_centres(NodeId exponent) {
    for (const NodeId id : graph_.reachable({exponent})) {
      const Graph::Node node = graph_[id];
      if (flows_[id] && node.op == Op::Multiply && node.args[0] == node.args[1])
        add_zero_of(node.args[0]);
    }
  }

  void add_zero_of(NodeId value) {
    const Graph::Node node = graph_[graph_.split_factor(value).second];
    node.op == Op::Add ? add(node.args[0], node.args[1], true)
                       : add(value, graph_.constant(0), true);
  }

  /// The distance is the sum of `a` and `b`.
  void add(NodeId a, NodeId b, bool is_soft) {
    const NodeId distance = graph_.apply(Op::Add, a, b);
    if (!known_.emplace(distance, is_soft).second) return;
    Memory& memory = network_.memory;
    const FlowPlan::Threshold& threshold = plan_.thresholds.emplace_back(FlowPlan::Threshold{
        memory.allocate(), memory.allocate(), memory.allocate(FlowPlan::kStages), is_soft});
    const NodeId size = graph_.sum(graph_.apply(Op::Abs, a), graph_.apply(Op::Abs, b));
    outputs_.push_back({distance, threshold.distance});
    outputs_.push_back({graph_.scaled(threshold_course::kNoiseShare, size), threshold.noise});
  }

  NetworkGraph& network_;
  Graph& graph_;
  FlowPlan& plan_;
  std::vector<Output>& outputs_;
  std::vector<bool> flows_;  ///< By node.
  std::set<std::pair<NodeId, bool>> known_;
};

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

  ThresholdFinder(network, plan, outputs).add_outputs();
  plan.rates = assemble(graph, outputs, memory);
  plan.scratch = memory.allocate(FlowPlan::scratch_rows(variables));
  plan.memory = std::move(memory);
  return plan;
}

}  // namespace jumpctl::core
