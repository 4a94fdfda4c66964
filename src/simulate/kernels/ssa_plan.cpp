#include <algorithm>
#include <functional>

#include "model/laws.hpp"
#include "simulate/kernels/network_graph.hpp"
#include "simulate/kernels/plans.hpp"
#include "simulate/kernels/rate_bounds.hpp"

namespace jumpctl::core {
namespace {

bool follows_time(const Channel& channel) {
  return std::ranges::any_of(channel.terms,
                             [](const Channel::Term& term) { return term.reaction->follows_time; });
}

/// The steady channels come first, and are summed once for both the bound and the choice. Returns
/// false if some law has no bound.
bool plan_thinning(NetworkGraph& network, SsaPlan& plan, std::vector<Output>& outputs) {
  Graph& graph = network.graph;
  std::vector<Channel>& channels = network.channels;
  const auto steady = static_cast<std::size_t>(
      std::stable_partition(channels.begin(), channels.end(), std::not_fn(follows_time)) -
      channels.begin());
  plan.thinned_total = network.memory.allocate();
  plan.jump = network.select_channel(network.cumulative_rates(), plan.thinned_total, outputs);

  NodeId bound = steady > 0 ? outputs[steady - 1].node : graph.constant(0);
  NodeId total = steady > 0 ? graph.variable(outputs[steady - 1].row) : bound;
  std::vector<Output> thinned;
  for (std::size_t j = steady; j < channels.size(); ++j) {
    Channel channel = channels[j];
    total = network.add_rate(total, channel);
    thinned.push_back({total, outputs[j].row});
    for (Channel::Term& term : channel.terms) {
      if (!term.reaction->follows_time) continue;
      const auto law = bound_from_above(network, term.reaction->law, plan.time_terms);
      if (!law) return false;
      term = network.term_of(*term.reaction, *law);
    }
    bound = network.add_rate(bound, channel);
  }
  outputs.resize(steady);
  outputs.push_back({bound, kTotalRow});
  plan.thinned = assemble(graph, thinned, network.memory);
  return true;
}

}  // namespace

std::optional<SsaPlan> plan_ssa(const Problem& problem, std::size_t control, double time) {
  if (problem.flows()) return std::nullopt;
  NetworkGraph network(problem, control, time);
  Graph& graph = network.graph;
  SsaPlan plan;

  std::vector<Output> outputs;
  if (std::ranges::none_of(network.channels, follows_time)) {
    plan.jump = network.select_channel(network.cumulative_rates(), kTotalRow, outputs);
  } else if (!plan_thinning(network, plan, outputs)) {
    return std::nullopt;
  }

  for (const Reaction& reaction : problem.reactions) {
    if (!reaction.follows_time) continue;
    const double rate = unchecked_propensity(problem, reaction, {control, problem.base_inputs()},
                                             problem.start(), time);
    if (rate > 0 && rate < kInfinity) plan.thinned_rate += rate;
  }

  const NodeId early = network.running_cost(kEarlyTimeRow);
  const NodeId late = network.running_cost(kLateTimeRow);
  plan.cost_uses_time = early != late;
  if (plan.cost_uses_time) {
    plan.cost =
        assemble(graph, {{graph.scaled(0.5, graph.sum(early, late)), kCostRow}}, network.memory);
  } else {
    outputs.push_back({early, kCostRow});
  }
  plan.watches_triggers = problem.has_watched_events();
  if (plan.watches_triggers) outputs.push_back({network.trigger_signature(), kSignatureRow});
  plan.rates = assemble(graph, outputs, network.memory);
  plan.memory = std::move(network.memory);
  return plan;
}

}  // namespace jumpctl::core
