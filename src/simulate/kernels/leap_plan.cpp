// Step selection after Cao, Gillespie and Petzold (J. Chem. Phys. 124, 044109, 2006), compiled into
// programs so that it runs across lanes. A leap is as long as keeps the drift and the standard
// deviation of each species under epsilon times its leap bound. docs/theory/simulators.md gives the
// formulas.
#include <algorithm>
#include <map>

#include "model/timeline.hpp"
#include "simulate/kernels/network_graph.hpp"
#include "simulate/kernels/plans.hpp"
#include "simulate/kernels/switch_pace.hpp"
#include "simulate/vm/derivative.hpp"

namespace jumpctl::core {
namespace {

/// A reaction is critical, and fires one event at a time, if this many firings would use up a
/// species' leap bound. This is n_c of Cao et al., at their usual value. A smaller one lets more
/// leaps overshoot, and a larger one leaps less often.
constexpr double kCriticalFirings = 10;
/// Near an equilibrium the drift vanishes, and the published bounds allow leaps longer than the
/// relaxation time. So a species' gross turnover is bounded too, by this many allowed changes. At
/// the default epsilon of 0.05, a leap then replaces at most a quarter of its molecules.
constexpr double kTurnoverPerChange = 5;

bool is_discontinuous(const NetworkGraph& network) {
  std::vector<NodeId> propensities;
  for (const Channel& channel : network.channels) {
    for (const Channel::Term& term : channel.terms) propensities.push_back(term.propensity);
  }
  const std::vector<NodeId> nodes = network.graph.reachable(propensities);
  return std::any_of(nodes.begin(), nodes.end(), [&](NodeId id) {
    const Op op = network.graph[id].op;
    const bool steps = yields_truth(op) || op == Op::Floor || op == Op::Ceil || op == Op::If;
    // What only the inputs switch stays the same throughout a stage.
    return steps && !network.species_read_by(op == Op::If ? network.graph[id].args[0] : id).empty();
  });
}

class LeapPlanner {
 public:
  LeapPlanner(const Problem& problem, std::size_t control, double time, const Stepping& stepping)
      : problem_(problem),
        tolerance_(stepping.leap_tolerance),
        network_(problem, control, time),
        graph_(network_.graph),
        plan_{.scheme = stepping.scheme, .rates_follow_time = problem.follows_time} {}

  LeapPlan plan() && {
    Memory& memory = network_.memory;
    plan_.species = problem_.species.size();
    plan_.channels = network_.channels.size();
    for (Row* rows : {&plan_.first_rate, &plan_.second_rate, &plan_.firings, &leaping_}) {
      *rows = memory.allocate(plan_.channels);
    }
    for (Row* row :
         {&plan_.mean, &plan_.pace, &plan_.critical_total, &plan_.mean_cost, &plan_.valid})
      *row = memory.allocate();
    plan_.saved_species = memory.allocate(plan_.species);

    cost_ = network_.running_cost(kEarlyTimeRow);
    plan_.cost_uses_time = cost_ != network_.running_cost(kLateTimeRow);
    total_ = graph_.constant(0);
    for (const Channel& channel : network_.channels) {
      rates_.push_back(network_.rate(channel));
      total_ = graph_.sum(total_, rates_.back());
    }
    collect_updates();
    find_leap_bounds();
    plan_.prepare = assemble(graph_, prepare_outputs(), memory);
    plan_.midpoint = assemble(graph_, midpoint_outputs(), memory);
    if (plan_.scheme == LeapScheme::Fine)
      plan_.restart = assemble(graph_, restart_outputs(), memory);
    plan_.cost = assemble(graph_, {{cost_, kCostRow}}, memory);
    plan_.finish = assemble(graph_, {{soundness(), plan_.valid}}, memory);
    plan_.memory = std::move(memory);
    return std::move(plan_);
  }

 private:
  NodeId number(double value) { return graph_.constant(value); }
  static Row offset(Row first, std::size_t index) { return first + static_cast<Row>(index); }

  void collect_updates() {
    for (std::size_t j = 0; j < plan_.channels; ++j) {
      for (const auto& [species, change] : network_.channels[j].jump) {
        changes_[species].emplace_back(j, static_cast<double>(change));
      }
    }
    for (const auto& [species, changes] : changes_) {
      plan_.leap.push_back({.species = species_row(species)});
      for (const auto& [j, change] : changes) {
        plan_.leap.back().terms.push_back({offset(plan_.firings, j), change});
      }
    }
  }

  void tighten_leap_bound(std::size_t species, NodeId distance) {
    const auto [entry, is_new] = leap_bounds_.try_emplace(species, distance);
    if (!is_new && entry->second != distance)
      entry->second = graph_.apply(Op::Min, entry->second, distance);
  }

  /// A species' leap bound is how far its count can move before it meets its min or max, or before
  /// some propensity has changed by its own size (x/g in Cao et al.).
  void find_leap_bounds() {
    struct Reads {
      std::int64_t order = 1;
      std::int64_t copies = 1;
    };
    std::map<std::size_t, Reads> reads;
    for (const std::size_t species : network_.species_read_by(cost_)) reads[species];
    for (const Channel& channel : network_.channels) {
      for (const Channel::Term& term : channel.terms) {
        for (const std::size_t species : network_.species_read_by(term.propensity)) reads[species];
        if (!term.plain) limit_by_slopes(term.propensity);
        if (!term.plain) continue;
        for (const auto& [species, copies] : term.reaction->equation.reactants) {
          Reads& read = reads[species];
          read = {std::max(read.order, term.reaction->equation.order()),
                  std::max(read.copies, copies)};
        }
      }
    }
    for (const auto& [species, read] : reads) {
      const NodeId spare =
          graph_.sum(network_.count(species), number(static_cast<double>(1 - read.copies)));
      tighten_leap_bound(species, graph_.scaled(1 / static_cast<double>(read.order), spare));
    }
    for (const auto& [index, changes] : changes_) {
      const Species& species = problem_.species[index];
      const NodeId count = network_.count(index);
      const bool consumed = std::any_of(changes.begin(), changes.end(),
                                        [](auto& change) { return change.second < 0; });
      if (consumed && (species.min > 0 || !reads.contains(index))) {
        tighten_leap_bound(index, graph_.sum(count, number(-species.min)));
      }
      if (species.max < kInfinity)
        tighten_leap_bound(index, graph_.apply(Op::Subtract, number(species.max), count));
    }
  }

  /// A propensity that is not mass action has no reaction order, so its derivatives are used
  /// instead.
  void limit_by_slopes(NodeId propensity) {
    const std::vector<std::size_t> read = network_.species_read_by(propensity);
    for (const std::size_t species : read) {
      const NodeId slope =
          graph_.apply(Op::Abs, derivative(graph_, propensity, network_.count(species)));
      const NodeId distance = graph_.apply(Op::Divide, graph_.apply(Op::Abs, propensity),
                                           graph_.scaled(static_cast<double>(read.size()), slope));
      tighten_leap_bound(species, graph_.apply(Op::If, graph_.apply(Op::Less, number(0), slope),
                                               distance, number(kInfinity)));
    }
  }

  /// Whether a species' leap bound is large enough that its reactions are not critical.
  NodeId plentiful(std::size_t species) {
    if (!leap_bounds_.contains(species)) return number(1);
    double largest = 1;
    for (const auto& [j, change] : changes_[species]) {
      if (change < 0 || problem_.species[species].max < kInfinity)
        largest = std::max(largest, std::fabs(change));
    }
    return graph_.apply(Op::LessEqual, number(kCriticalFirings * largest), leap_bounds_[species]);
  }

  std::vector<Output> prepare_outputs() {
    std::vector<Output> outputs;
    std::vector<NodeId> leap_rates;
    std::vector<NodeId> cumulative;
    NodeId critical_total = number(0);
    for (std::size_t j = 0; j < plan_.channels; ++j) {
      NodeId leaping = number(1);
      for (const Molecules& change : network_.channels[j].jump) {
        leaping = graph_.apply(Op::Multiply, leaping, plentiful(change.species));
      }
      leap_rates.push_back(graph_.apply(Op::Multiply, rates_[j], leaping));
      outputs.push_back({leaping, offset(leaping_, j)});
      outputs.push_back({leap_rates[j], offset(plan_.first_rate, j)});
      const NodeId critical_rate = graph_.apply(Op::Subtract, rates_[j], leap_rates[j]);
      cumulative.push_back(critical_total = graph_.apply(Op::Add, critical_total, critical_rate));
    }
    plan_.critical_jump = network_.select_channel(cumulative, plan_.critical_total, outputs);
    outputs.push_back({total_, kTotalRow});
    outputs.push_back(
        {pace_near_switches(network_, cost_, leap_rates, pace(leap_rates), tolerance_),
         plan_.pace});
    return outputs;
  }

  /// The reciprocal of the longest leap that keeps every species within its allowed change.
  NodeId pace(const std::vector<NodeId>& leap_rates) {
    NodeId fastest = number(0);
    for (const auto& [species, leap_bound] : leap_bounds_) {
      if (!changes_.contains(species)) continue;
      NodeId drift = number(0);
      NodeId variance = number(0);
      NodeId turnover = number(0);
      for (const auto& [j, change] : changes_[species]) {
        drift = graph_.sum(drift, graph_.scaled(change, leap_rates[j]));
        variance = graph_.sum(variance, graph_.scaled(change * change, leap_rates[j]));
        turnover = graph_.sum(turnover, graph_.scaled(std::fabs(change), leap_rates[j]));
      }
      const NodeId allowed_change =
          graph_.apply(Op::Max, graph_.scaled(tolerance_, leap_bound), number(1));
      const NodeId per_change = graph_.apply(Op::Divide, number(1), allowed_change);
      NodeId speed =
          graph_.apply(Op::Max, graph_.apply(Op::Abs, drift), graph_.product(variance, per_change));
      speed = graph_.apply(Op::Max, speed, graph_.scaled(1 / kTurnoverPerChange, turnover));
      fastest = graph_.apply(Op::Max, graph_.product(speed, per_change), fastest);
    }
    return fastest;
  }

  /// The second half's rate is 2 a(midpoint) - a(start), so the whole leap's is a(midpoint).
  std::vector<Output> midpoint_outputs() {
    std::vector<Output> outputs;
    for (std::size_t j = 0; j < plan_.channels; ++j) {
      const NodeId first = graph_.variable(offset(plan_.first_rate, j));
      const NodeId second = graph_.sum(graph_.scaled(2, rates_[j]), graph_.scaled(-1, first));
      outputs.push_back({graph_.product(second, graph_.variable(offset(leaping_, j))),
                         offset(plan_.second_rate, j)});
    }

    outputs.push_back({soundness(), plan_.valid});
    return outputs;
  }

  std::vector<Output> restart_outputs() {
    std::vector<Output> outputs{{soundness(), plan_.valid}};
    for (std::size_t j = 0; j < plan_.channels; ++j) {
      outputs.push_back({graph_.product(rates_[j], graph_.variable(offset(leaping_, j))),
                         offset(plan_.first_rate, j)});
    }
    return outputs;
  }

  NodeId soundness() {
    NodeId sound = graph_.apply(Op::Less, total_, number(kInfinity));
    const auto require = [&](NodeId low, NodeId high) {
      sound = graph_.apply(Op::If, graph_.apply(Op::LessEqual, low, high), sound, number(0));
    };
    for (const auto& [index, changes] : changes_) {
      const Species& species = problem_.species[index];
      require(number(species.min), network_.count(index));
      if (species.max < kInfinity) require(network_.count(index), number(species.max));
    }
    return sound;
  }

  const Problem& problem_;
  double tolerance_;
  NetworkGraph network_;
  Graph& graph_;
  LeapPlan plan_;
  Row leaping_ = 0;  ///< For each channel, 0 if it is critical and 1 if not.
  NodeId cost_ = 0;
  NodeId total_ = 0;
  std::vector<NodeId> rates_;
  std::map<std::size_t, std::vector<std::pair<std::size_t, double>>> changes_;  ///< By species.
  std::map<std::size_t, NodeId> leap_bounds_;
};

}  // namespace

LeapPlan plan_leaping(const Problem& problem, std::size_t control, double time,
                      const Stepping& stepping) {
  return LeapPlanner(problem, control, time, stepping).plan();
}

bool has_discontinuous_rates(const Problem& problem) {
  for (const SubInterval& interval : all_sub_intervals(problem)) {
    for (std::size_t control = 0; control < problem.controls.size(); ++control) {
      if (is_discontinuous(NetworkGraph(problem, control, interval.time))) return true;
    }
  }
  return false;
}

}  // namespace jumpctl::core
