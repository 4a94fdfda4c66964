#include "simulate/kernels/rate_bounds.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

struct NodeRange {
  NodeId low;
  NodeId high;
};

class LawBounder {
 public:
  LawBounder(NetworkGraph& network, const Expression& law, std::vector<TimeTerm>& terms)
      : network_(network),
        graph_(network.graph),
        law_(law),
        terms_(terms),
        reads_time_(law.nodes_that_read(Op::Time)) {
    const Problem& problem = network.problem();
    for (const Expression::Node& node : law.nodes()) {
      bool differs = node.op == Op::Variable ||
                     (node.op == Op::Parameter &&
                      node.index + problem.inputs.size() >= problem.parameters.size());
      for (std::size_t i = 0; i < arity(node.op); ++i)
        differs = differs || differs_by_lane_[node.args.at(i)];
      differs_by_lane_.push_back(differs);
    }
  }

  std::optional<NodeRange> enclose(std::size_t position) {
    if (!reads_time_[position]) {
      const NodeId value = network_.lower_steady(law_.part(position), Rounding::Exact);
      return {{value, value}};
    }
    if (!differs_by_lane_[position]) return rows_for(law_.part(position));
    const Expression::Node& node = law_.nodes()[position];
    std::array<NodeRange, 3> args{};
    for (std::size_t i = 0; i < arity(node.op); ++i) {
      const std::optional<NodeRange> argument = enclose(node.args.at(i));
      if (!argument) return std::nullopt;
      args.at(i) = *argument;
    }
    return combine(node, args);
  }

 private:
  NodeRange rows_for(Expression term) {
    const bool nonnegative = network_.is_never_negative(term);
    auto known = std::ranges::find_if(
        terms_, [&](const TimeTerm& other) { return other.term.nodes() == term.nodes(); });
    if (known == terms_.end())
      known = terms_.insert(known, {std::move(term), network_.memory.allocate(2)});
    return {graph_.variable(known->low, nonnegative), graph_.variable(known->low + 1, nonnegative)};
  }

  std::optional<NodeRange> combine(const Expression::Node& node,
                                   const std::array<NodeRange, 3>& args) {
    const auto [a, b, c] = args;
    const Op op = node.op;
    switch (op) {
      case Op::Add:
      case Op::Min:
      case Op::Max: return {{graph_.apply(op, a.low, b.low), graph_.apply(op, a.high, b.high)}};
      case Op::Exp: return {{graph_.apply(op, a.low), graph_.apply(op, a.high)}};
      case Op::Negate: return {{graph_.apply(op, a.high), graph_.apply(op, a.low)}};
      case Op::Subtract:
        return {{graph_.apply(op, a.low, b.high), graph_.apply(op, a.high, b.low)}};
      case Op::Multiply: return a.low == a.high ? corners(op, b, a) : corners(op, a, b);
      case Op::Divide:
        if (b.low != b.high) return std::nullopt;
        return corners(op, a, b);
      case Op::If:
        if (a.low != a.high && !yields_truth(law_.nodes()[node.args[0]].op)) return std::nullopt;
        return {{either(Op::Min, a, b.low, c.low), either(Op::Max, a, b.high, c.high)}};
      default: return std::nullopt;
    }
  }

  NodeRange corners(Op op, NodeRange a, NodeRange b) {
    NodeRange range{graph_.apply(op, a.low, b.low), graph_.apply(op, a.high, b.high)};
    if (b.low == b.high && graph_[b.low].nonnegative) return range;
    std::vector<NodeId> values{range.low, range.high};
    if (b.low != b.high)
      values.insert(values.end(),
                    {graph_.apply(op, a.low, b.high), graph_.apply(op, a.high, b.low)});
    range.high = range.low;
    for (const NodeId value : std::span(values).subspan(1))
      range = {graph_.apply(Op::Min, range.low, value), graph_.apply(Op::Max, range.high, value)};
    return range;
  }

  /// The branch that the `condition` takes, or the `extreme` of both where it may take either.
  NodeId either(Op extreme, NodeRange condition, NodeId taken, NodeId other) {
    if (condition.low == condition.high) return graph_.apply(Op::If, condition.low, taken, other);
    return graph_.apply(
        Op::If, condition.low, taken,
        graph_.apply(Op::If, condition.high, graph_.apply(extreme, taken, other), other));
  }

  NetworkGraph& network_;
  Graph& graph_;
  const Expression& law_;
  std::vector<TimeTerm>& terms_;
  std::vector<bool> reads_time_;
  std::vector<bool> differs_by_lane_;
};

}  // namespace

std::optional<NodeId> bound_from_above(NetworkGraph& network, const Expression& law,
                                       std::vector<TimeTerm>& terms) {
  const std::optional<NodeRange> range = LawBounder(network, law, terms).enclose(law.root());
  return range ? std::optional(range->high) : std::nullopt;
}

std::size_t pieces_in_window(const SsaPlan& plan, const Scope& parameters,
                             std::span<const SubInterval> pieces) {
  // A path takes about this many events' time to pass from one window to the next.
  constexpr double kEventsPerWindow = 25;
  // The state may grow far beyond the start, so a bound is never more than doubled.
  constexpr double kMaxLoosening = 1;
  Region region = region_of(parameters);
  std::size_t count = pieces.size();
  for (const TimeTerm& term : plan.time_terms) {
    Enclosure hull{kInfinity, -kInfinity};
    Enclosure area;
    for (std::size_t i = 0; i < count; ++i) {
      region.time = pieces[i].interior();
      const auto [low, high] = enclose_nodes(term.term, region).back();
      const double own = pieces[i].to - pieces[i].from;
      const double length = pieces[i].to - pieces.front().from;
      hull = {std::min(hull.low, low), std::max(hull.high, high)};
      area = {area.low + low * own, area.high + high * own};
      const double excess = std::max(hull.high * length - area.high, area.low - hull.low * length);
      const double allowed =
          std::max(std::fabs(area.low), std::fabs(area.high)) *
          std::min(kMaxLoosening, kEventsPerWindow / (plan.thinned_rate * length));
      if (i > 0 && !(excess <= allowed)) count = i;
    }
  }
  return count;
}

bool enclose_terms(const std::vector<TimeTerm>& terms, const Scope& parameters, Enclosure times,
                   std::vector<Memory::ConstantRow>& rows) {
  Region region = region_of(parameters);
  region.time = times;
  for (const auto& [term, row] : terms) {
    const auto [low, high] = enclose_nodes(term, region).back();
    if (!std::isfinite(high - low)) return false;
    rows.insert(rows.end(), {{row, low}, {row + 1, high}});
  }
  return true;
}

}  // namespace jumpctl::core
