#include "simulate/kernels/switch_pace.hpp"

#include <algorithm>
#include <map>

#include "simulate/vm/derivative.hpp"

namespace jumpctl::core {
namespace {

/// A leap covers at most this share of the distance to a comparison, so that neither curvature nor
/// noise carries it far across.
constexpr double kShareOfDistance = 0.5;
/// The error at a kink falls with the square of the leap that crosses it. So leaps aim at the kink,
/// and cross it with one that is this many times shorter than usual.
constexpr double kKinkShortening = 4;
/// No switch shortens a leap below this many events, which would hand the path to the SSA.
constexpr double kMinEventsAtSwitch = 32;

class SwitchPace {
 public:
  SwitchPace(NetworkGraph& network, const std::vector<NodeId>& rates)
      : network_(network), graph_(network.graph), rates_(rates) {}

  NodeId raise(NodeId cost, NodeId usual) {
    NodeId wanted = graph_.constant(0);
    for (const NodeId id : graph_.reachable({cost})) {
      const Graph::Node node = graph_[id];
      const bool is_kink = node.op == Op::Abs || node.op == Op::Min || node.op == Op::Max;
      if ((!is_kink && !compares(node.op)) || reads_time(id)) continue;
      const NodeId distance = node.op == Op::Abs
                                  ? node.args[0]
                                  : graph_.sum(node.args[0], graph_.scaled(-1, node.args[1]));
      wanted = graph_.apply(Op::Max, wanted,
                            is_kink ? near_kink(distance, usual) : near_comparison(distance));
    }
    if (graph_.constant_value(wanted)) return usual;
    NodeId total = graph_.constant(0);
    for (const NodeId rate : rates_) total = graph_.sum(total, rate);
    return graph_.apply(
        Op::Max, usual,
        graph_.apply(Op::Min, wanted, graph_.scaled(1 / kMinEventsAtSwitch, total)));
  }

 private:
  /// The mean and the variance of a quantity's change, per unit time.
  struct Motion {
    NodeId drift;
    NodeId variance;
  };

  [[nodiscard]] bool reads_time(NodeId node) const {
    return std::ranges::any_of(graph_.reachable({node}), [&](NodeId id) {
      return graph_[id].op == Op::Variable && graph_[id].row < kFirstSpeciesRow;
    });
  }

  Motion motion_of(NodeId quantity) {
    std::map<std::size_t, NodeId> slopes;
    for (const std::size_t species : species_read_by(graph_, quantity))
      slopes[species] = derivative(graph_, quantity, network_.count(species));
    Motion motion{graph_.constant(0), graph_.constant(0)};
    for (std::size_t j = 0; j < rates_.size(); ++j) {
      NodeId change = graph_.constant(0);
      for (const auto& [species, number] : network_.channels[j].jump) {
        if (slopes.contains(species))
          change = graph_.sum(change, graph_.scaled(static_cast<double>(number), slopes[species]));
      }
      if (graph_.constant_value(change) == 0.0) continue;
      motion.drift = graph_.sum(motion.drift, graph_.product(change, rates_[j]));
      motion.variance =
          graph_.sum(motion.variance, graph_.product(graph_.product(change, change), rates_[j]));
    }
    return motion;
  }

  /// Returns `a` over `b` if that is positive, and otherwise 0, also where it is not a number.
  NodeId positive_ratio(NodeId a, NodeId b) {
    const NodeId zero = graph_.constant(0);
    const NodeId ratio = graph_.apply(Op::Divide, a, b);
    return graph_.apply(Op::If, graph_.apply(Op::Less, zero, ratio), ratio, zero);
  }

  NodeId near_kink(NodeId distance, NodeId usual) {
    const NodeId arrival = positive_ratio(graph_.scaled(-1, motion_of(distance).drift), distance);
    return graph_.apply(Op::Min, arrival, graph_.scaled(kKinkShortening, usual));
  }

  /// Over a leap in which the noise is larger than the drift, the expected cost changes smoothly.
  /// So a path that hovers about a threshold is not slowed.
  NodeId near_comparison(NodeId distance) {
    const auto [drift, variance] = motion_of(distance);
    const NodeId arrival =
        positive_ratio(graph_.apply(Op::Abs, drift),
                       graph_.scaled(kShareOfDistance, graph_.apply(Op::Abs, distance)));
    return graph_.apply(Op::Min, arrival, positive_ratio(graph_.product(drift, drift), variance));
  }

  NetworkGraph& network_;
  Graph& graph_;
  const std::vector<NodeId>& rates_;
};

}  // namespace

NodeId pace_near_switches(NetworkGraph& network, NodeId cost, const std::vector<NodeId>& rates,
                          NodeId pace) {
  return SwitchPace(network, rates).raise(cost, pace);
}

}  // namespace jumpctl::core
