#include "simulate/kernels/network_graph.hpp"

#include <algorithm>
#include <map>

#include "model/decisions.hpp"
#include "model/laws.hpp"
#include "model/time_steps.hpp"

namespace jumpctl::core {

std::vector<std::size_t> NetworkGraph::species_read_by(NodeId node) const {
  std::vector<std::size_t> species;
  for (const NodeId id : graph.reachable({node})) {
    const Row row = graph[id].row;
    if (graph[id].op == Op::Variable && row >= species_row(0) &&
        row < species_row(problem_.species.size()))
      species.push_back(row - kFirstSpeciesRow);
  }
  return species;
}

NetworkGraph::NetworkGraph(const Problem& problem, std::size_t control, double time)
    : memory{.rows = species_row(problem.species.size())}, problem_(problem) {
  const std::span<const double> base = problem.base_inputs();
  for (std::size_t i = 0; i < base.size(); ++i)
    inputs_.push_back(graph.variable(
        memory.allocate(), base[i] >= 0 && std::ranges::min(problem.inputs[i].levels) >= 0));
  const DecisionRef decision(control, base);
  bindings_ = {.first_species = kFirstSpeciesRow,
               .constants = problem.scope(decision, {}, time),
               .frozen_time = time,
               .inputs = inputs_,
               .counts = problem.counts(),
               .first_series = memory.allocate(kRowsPerSeries * problem.series.size())};

  std::map<std::vector<Molecules>, std::size_t> channel_of;
  for (const Reaction& reaction : problem.reactions) {
    const Channel::Term term = term_of(reaction, lower_now(reaction.law, Rounding::Relative));
    if (graph.constant_value(term.propensity) == 0.0) continue;
    const auto [entry, is_new] = channel_of.try_emplace(reaction.equation.jump, channels.size());
    if (is_new) channels.push_back({.jump = reaction.equation.jump});
    channels[entry->second].terms.push_back(term);
  }
  for (Channel& channel : channels) add_conditions(channel);
}

NodeId NetworkGraph::lower_steady(const Expression& expression, Rounding rounding) {
  return lower(graph, expression, bindings_, rounding);
}

NodeId NetworkGraph::lower_at(const Expression& expression, Row time, Rounding rounding) {
  Bindings live = bindings_;
  live.time = time;
  live.frozen_time.reset();
  return lower(graph, expression, live, rounding);
}

NodeId NetworkGraph::lower_now(const Expression& expression, Rounding rounding) {
  return problem_.follows_time && !acts_in_steps(expression)
             ? lower_at(expression, kTimeRow, rounding)
             : lower_steady(expression, rounding);
}

bool NetworkGraph::is_never_negative(const Expression& expression) const {
  if (expression.uses(Op::Variable) || problem_.horizon.times.empty()) return false;
  const Epoch& epoch = problem_.epochs[problem_.epoch_at(bindings_.constants.time)];
  Region region = region_of(bindings_.constants);
  region.time = {std::max(epoch.from, 0.0), std::min(epoch.to, problem_.horizon.times.back())};
  region.inputs = input_ranges(problem_);
  for (std::size_t i = 0; i < region.inputs.size(); ++i) {
    const double base = problem_.base_inputs()[i];
    region.inputs[i] = {std::min(region.inputs[i].low, base),
                        std::max(region.inputs[i].high, base)};
  }
  return enclose_nodes(expression, region).back().low >= 0;
}

Channel::Term NetworkGraph::term_of(const Reaction& reaction, NodeId law) {
  const std::optional<double> constant = graph.constant_value(law);
  if (!reaction.mass_action || constant == 0.0) return {&reaction, law, false};
  NodeId propensity = graph.scaled(size_scaling(problem_, reaction), law);
  for (const auto& [species, number] : reaction.equation.reactants) {
    for (std::int64_t i = 0; i < number; ++i) {
      const NodeId factor = graph.sum(count(species), graph.constant(static_cast<double>(-i)));
      propensity = graph.product(propensity, factor);
    }
  }
  const bool plain = constant >= 0.0;
  return {&reaction, propensity, plain,
          plain || (reaction.follows_time && is_never_negative(reaction.law))};
}

void NetworkGraph::add_conditions(Channel& channel) {
  const bool stops_at_zero = std::all_of(channel.terms.begin(), channel.terms.end(),
                                         [](const Channel::Term& term) { return term.plain; });
  for (const auto& [index, number] : channel.jump) {
    const Species& species = problem_.species[index];
    const auto change = static_cast<double>(number);
    if (change < 0 && (species.min > 0 || !stops_at_zero)) {
      channel.conditions.push_back(
          graph.apply(Op::LessEqual, graph.constant(species.min - change), count(index)));
    } else if (change > 0 && species.max < kInfinity) {
      channel.conditions.push_back(
          graph.apply(Op::LessEqual, count(index), graph.constant(species.max - change)));
    }
  }
}

NodeId NetworkGraph::add_rate(NodeId base, const Channel& channel) {
  const NodeId zero = graph.constant(0);
  const bool conditional = !channel.conditions.empty();
  NodeId total = conditional ? zero : base;
  for (const Channel::Term& term : channel.terms) {
    NodeId value = term.propensity;
    if (!term.is_safe && !graph[value].nonnegative) {
      value =
          graph.apply(Op::If, graph.apply(Op::LessEqual, zero, value), value, graph.constant(NAN));
    }
    total = graph.sum(total, value);
  }
  for (const NodeId condition : channel.conditions)
    total = graph.apply(Op::If, condition, total, zero);
  return conditional ? graph.sum(base, total) : total;
}

std::vector<NodeId> NetworkGraph::cumulative_rates() {
  std::vector<NodeId> cumulative;
  cumulative.reserve(channels.size());
  NodeId total = graph.constant(0);
  for (const Channel& channel : channels) cumulative.push_back(total = add_rate(total, channel));
  return cumulative;
}

NodeId NetworkGraph::running_cost(Row time) {
  return lower_at(problem_.costs.running, time, Rounding::Absolute);
}

NodeId NetworkGraph::trigger_signature() {
  NodeId signature = graph.constant(0);
  for (const Event& event : problem_.events) {
    if (!event.is_watched()) continue;
    const NodeId trigger = event.follows_time ? lower_at(event.trigger, kClockRow, Rounding::Exact)
                                              : lower_steady(event.trigger, Rounding::Exact);
    signature = graph.sum(graph.scaled(2, signature),
                          graph.apply(Op::NotEqual, trigger, graph.constant(0)));
  }
  return signature;
}

JumpCode NetworkGraph::select_channel(const std::vector<NodeId>& cumulative, Row total,
                                      std::vector<Output>& outputs) {
  if (channels.empty()) outputs.push_back({graph.constant(0), total});
  std::vector<std::vector<Molecules>> jumps;
  std::vector<Row> rows;
  for (std::size_t j = 0; j < channels.size(); ++j) {
    jumps.push_back(channels[j].jump);
    rows.push_back(j + 1 == channels.size() ? total : memory.allocate());
    outputs.push_back({cumulative[j], rows.back()});
  }
  return encode_jumps(jumps, rows);
}

}  // namespace jumpctl::core
