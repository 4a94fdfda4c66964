// Splits a decision into groups that can be chosen one at a time. Between two jumps the generator
// and the running cost are sums, so inputs need to be chosen together only if they share a
// reaction, a term of the cost or a constraint. A station of a queueing network is such a group.
#pragma once

#include <string>

#include "model/factors.hpp"

namespace jumpctl::core {

class DecisionGroups {
 public:
  struct Term {
    std::size_t position;  ///< In the running cost.
    double sign;
  };
  struct Group {
    std::vector<std::size_t> factors;
    std::vector<Levels> options;  ///< Each has a level for every one of the `factors`.
    std::vector<std::size_t> reactions;
    std::vector<Term> terms;
    std::vector<std::size_t> constraints;
  };

  /// A decision that is held for a step cannot be split, so it makes one group. `problem` must
  /// outlive this. Throws InputError for a group of more than `limits::kControls` options.
  explicit DecisionGroups(const Problem& problem);

  [[nodiscard]] const Problem& problem() const { return factors_.problem(); }
  [[nodiscard]] std::size_t size() const { return groups_.size(); }
  const Group& operator[](std::size_t group) const { return groups_[group]; }

  /// The decision with every factor at its first level, for `assign` to change.
  [[nodiscard]] Decision blank() const;
  void assign(std::size_t group, std::size_t option, Decision& decision) const;
  /// The option that a decision takes, or the number of options if it is none of them.
  [[nodiscard]] std::size_t option_of(std::size_t group, DecisionRef decision) const;
  /// For example, "serve=2".
  [[nodiscard]] std::string describe(std::size_t group, std::size_t option) const;

  // These two read only the group's own part of the decision.
  [[nodiscard]] bool allows(std::size_t group, const Decision& decision, State state) const;
  /// The group's terms of the running cost. Throws InputError unless their sum is finite.
  [[nodiscard]] double cost(std::size_t group, const Decision& decision, State state) const;

 private:
  [[nodiscard]] std::vector<std::size_t> factors_under(const Expression& expression,
                                                       std::size_t position) const;
  void list_options(std::size_t group);

  Factors factors_;
  std::vector<Group> groups_;
};

}  // namespace jumpctl::core
