// A network's propensities and running cost under one control and in one epoch, as graph nodes. The
// inputs are rows, so that each lane has its own.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "simulate/kernels/plans.hpp"
#include "simulate/vm/assembler.hpp"
#include "simulate/vm/lowering.hpp"

namespace jumpctl::core {

/// All the reactions that have the same jump; a simulator need not tell them apart.
struct Channel {
  struct Term {
    const Reaction* reaction = nullptr;
    NodeId propensity = 0;
    bool plain = false;    ///< Whether it is mass action with a constant rate.
    bool is_safe = false;  ///< Whether it cannot be negative.
  };

  std::vector<Molecules> jump;
  std::vector<Term> terms;
  std::vector<NodeId> conditions;  ///< It can fire only where all of these hold.
};

class NetworkGraph {
 public:
  NetworkGraph(const Problem& problem, std::size_t control, double time);

  Graph graph;
  Memory memory;
  std::vector<Channel> channels;

  [[nodiscard]] const Problem& problem() const { return problem_; }
  NodeId count(std::size_t species) { return graph.variable(species_row(species)); }

  /// Lowers an expression in which the time acts only in steps.
  NodeId lower_steady(const Expression& expression, Rounding rounding);
  /// Lowers any expression, with the time from kTimeRow where it must be.
  NodeId lower_now(const Expression& expression, Rounding rounding);
  /// Whether the expression reads no state, and is proved not to be below 0 in this epoch.
  [[nodiscard]] bool is_never_negative(const Expression& expression) const;
  /// The reaction's propensity, if `law` were the value of its law.
  Channel::Term term_of(const Reaction& reaction, NodeId law);

  [[nodiscard]] std::vector<std::size_t> species_read_by(NodeId node) const;
  /// Returns `base` plus a channel's rate. A negative propensity makes it NaN, which stops the
  /// path.
  NodeId add_rate(NodeId base, const Channel& channel);
  NodeId rate(const Channel& channel) { return add_rate(graph.constant(0), channel); }
  std::vector<NodeId> cumulative_rates();

  NodeId running_cost(Row time);

  /// A number that changes whenever the truth of an event's trigger does.
  NodeId trigger_signature();

  /// Given each channel's cumulative rate, allots them rows, the last being `total`, and returns
  /// the code that fires the first channel whose row lies above the pick.
  JumpCode select_channel(const std::vector<NodeId>& cumulative, Row total,
                          std::vector<Output>& outputs);

 private:
  NodeId lower_at(const Expression& expression, Row time, Rounding rounding);
  void add_conditions(Channel& channel);

  const Problem& problem_;
  std::vector<NodeId> inputs_;
  Bindings bindings_;
};

}  // namespace jumpctl::core
