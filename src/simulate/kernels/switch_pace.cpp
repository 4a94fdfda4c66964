#include "simulate/kernels/switch_pace.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "simulate/vm/derivative.hpp"

namespace jumpctl::core {
namespace {

/// A leap covers at most this many tolerances of the distance to a sharp switch, which is half of
/// it by default. That resolves a feature of any width there.
constexpr double kTolerancesOfDistance = 10;
/// Where a usual leap passes more steps of a floor than this, the staircase is as good as a line.
constexpr double kMaxStepsPerLeap = 8;
/// The error at a kink falls with the square of the leap that crosses it. So leaps aim at the kink,
/// and cross it with one that is this many times shorter than usual.
constexpr double kKinkShortening = 4;
/// No switch shortens a leap below this many events, which would hand the path to the SSA.
constexpr double kMinEventsAtSwitch = 32;

class SwitchPace {
 public:
  SwitchPace(NetworkGraph& network, const std::vector<NodeId>& rates, double tolerance)
      : network_(network),
        graph_(network.graph),
        rates_(rates),
        share_(std::min(kTolerancesOfDistance * tolerance, 0.5)) {}

  NodeId raise(NodeId cost, NodeId usual) {
    NodeId wanted = graph_.constant(0);
    const auto want = [&](NodeId pace) { wanted = graph_.apply(Op::Max, wanted, pace); };
    std::vector<NodeId> kinks;
    std::set<NodeId> sharp;
    for (const NodeId id : graph_.reachable({cost})) {
      const Graph::Node node = graph_[id];
      if (reads_time(id) || network_.species_read_by(id).empty()) continue;
      if (is_kink(node.op)) kinks.push_back(id);
      if (compares(node.op)) sharp.insert(distance_of(id));
      if (node.op == Op::Exp) sharp.insert(node.args[0]);
      if (node.op == Op::Exp || node.op == Op::Divide)
        add_centres(node.args.at(node.op == Op::Exp ? 0 : 1), sharp);
      if (node.op == Op::Floor || node.op == Op::Ceil) want(near_step(node.args[0], usual));
    }
    for (const NodeId kink : kinks) {
      if (is_lone(kink, kinks)) {
        want(near_kink(distance_of(kink), usual));
      } else {
        sharp.insert(distance_of(kink));
      }
    }
    for (const NodeId distance : sharp) want(near_sharp(distance, motion_of(distance)));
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

  NodeId distance_of(NodeId id) {
    const Graph::Node node = graph_[id];
    return node.op == Op::Abs ? node.args[0]
                              : graph_.sum(node.args[0], graph_.scaled(-1, node.args[1]));
  }

  /// A square or an absolute value within an exponent or a denominator makes a bump where it is 0.
  void add_centres(NodeId root, std::set<NodeId>& centres) const {
    for (const NodeId id : graph_.reachable({root})) {
      const Graph::Node& node = graph_[id];
      if (node.op == Op::Abs || node.op == Op::Power ||
          (node.op == Op::Multiply && node.args[0] == node.args[1]))
        centres.insert(node.args[0]);
    }
  }

  /// Kinks that are nested or parallel can make a narrow peak between them.
  bool is_lone(NodeId kink, const std::vector<NodeId>& kinks) {
    // Comparing every pair would take long, and among so many some are close anyway.
    constexpr std::size_t kMaxCompared = 16;
    const auto holds = [&](NodeId outer, NodeId inner) {
      return std::ranges::count(graph_.reachable({outer}), inner) > 0;
    };
    const auto drift_of = [&](NodeId id) {
      return graph_.split_factor(motion_of(distance_of(id)).drift).second;
    };
    return kinks.size() <= kMaxCompared && std::ranges::none_of(kinks, [&](NodeId other) {
             return other != kink &&
                    (holds(kink, other) || holds(other, kink) || drift_of(other) == drift_of(kink));
           });
  }

  Motion motion_of(NodeId quantity) {
    std::map<std::size_t, NodeId> slopes;
    for (const std::size_t species : network_.species_read_by(quantity))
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
  NodeId near_sharp(NodeId distance, Motion motion) {
    const auto [drift, variance] = motion;
    const NodeId arrival = positive_ratio(graph_.apply(Op::Abs, drift),
                                          graph_.scaled(share_, graph_.apply(Op::Abs, distance)));
    return graph_.apply(Op::Min, arrival, positive_ratio(graph_.product(drift, drift), variance));
  }

  NodeId near_step(NodeId argument, NodeId usual) {
    const Motion motion = motion_of(argument);
    const NodeId nearest = graph_.apply(Op::Floor, graph_.sum(argument, graph_.constant(0.5)));
    const NodeId is_coarse = graph_.apply(Op::Less, graph_.apply(Op::Abs, motion.drift),
                                          graph_.scaled(kMaxStepsPerLeap, usual));
    return graph_.apply(Op::If, is_coarse,
                        near_sharp(graph_.sum(argument, graph_.scaled(-1, nearest)), motion),
                        graph_.constant(0));
  }

  NetworkGraph& network_;
  Graph& graph_;
  const std::vector<NodeId>& rates_;
  double share_;
};

}  // namespace

NodeId pace_near_switches(NetworkGraph& network, NodeId cost, const std::vector<NodeId>& rates,
                          NodeId pace, double tolerance) {
  return SwitchPace(network, rates, tolerance).raise(cost, pace);
}

}  // namespace jumpctl::core
