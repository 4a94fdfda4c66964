// The rates and the cost of every option in one state, kept up to date as a path jumps. After a
// jump, only the formulas that it can have changed are evaluated again, as in the dependency graph
// of Gibson and Bruck (2000).
#pragma once

#include <cstdint>

#include "model/decision_groups.hpp"

namespace jumpctl::core {

/// Where a path is, and what the generator's formulas come to there.
struct Site {
  std::vector<double> state;
  std::vector<double> values;  ///< By formula. A faulty one is NaN, and harms only if it is used.
  /// By group, whether one of its values has changed. Whoever reads this resets it.
  std::vector<std::uint8_t> has_changed;
};

class LocalGenerator {
 public:
  struct Exit {
    std::uint32_t reaction;
    std::uint32_t formula;  ///< Its rate.
  };

  /// `problem` must outlive this.
  explicit LocalGenerator(const Problem& problem);

  [[nodiscard]] const Problem& problem() const { return groups_.problem(); }
  [[nodiscard]] const DecisionGroups& groups() const { return groups_; }
  /// The options of all groups are numbered in one series. `groups().size()` gives its end.
  [[nodiscard]] std::size_t first_option(std::size_t group) const { return first_options_[group]; }
  [[nodiscard]] std::size_t options() const { return options_.size(); }

  void enter(State state, Site& site) const;
  /// The reaction must trigger no event.
  void fire(std::size_t reaction, Site& site) const;

  /// The reactions that can ever fire under an option, or under any.
  [[nodiscard]] std::span<const Exit> exits(std::size_t option) const {
    return options_[option].exits;
  }
  [[nodiscard]] std::span<const Exit> exits() const { return exits_; }
  [[nodiscard]] bool allows(std::size_t option, const Site& site) const {
    return std::ranges::all_of(options_[option].constraints,
                               [&](std::uint32_t formula) { return site.values[formula] != 0; });
  }
  [[nodiscard]] double cost(std::size_t option, const Site& site) const {
    double sum = 0;
    for (const std::uint32_t formula : options_[option].terms) sum += site.values[formula];
    return sum;
  }
  /// Throws InputError if a rate or the cost of the option is at fault, and the run goes on.
  void check(std::size_t option, const Site& site) const;

  /// The decision that takes one of the `options` in each group.
  [[nodiscard]] Decision decision(std::span<const std::size_t> options) const;

 private:
  enum class Kind : std::uint8_t { Rate, Term, Constraint };
  /// A reaction, a term of the cost or a constraint, with fixed parameters. Options that give it
  /// the same parameters share it.
  struct BoundFormula {
    Kind kind;
    std::size_t index;  ///< Of the reaction or the constraint, or among the group's terms.
    std::size_t group;
    std::size_t option;
  };
  struct Option {
    Decision decision;
    std::vector<Exit> exits;
    std::vector<std::uint32_t> terms;
    std::vector<std::uint32_t> constraints;
  };
  struct Dependents {
    std::vector<std::uint32_t> readers;
    /// These rates depend on the species only through its bounds, so not between `low` and `high`.
    std::vector<std::uint32_t> bounded;
    double low = -kInfinity;
    double high = kInfinity;
  };

  void bind(Kind kind, std::size_t group, std::size_t index, const Expression& expression,
            std::size_t position);
  void note_bounds(const Reaction& reaction, std::uint32_t formula);
  [[nodiscard]] double evaluate(const BoundFormula& formula, State state) const;
  void refresh(std::span<const std::uint32_t> formulas, Site& site) const;

  DecisionGroups groups_;
  std::vector<std::size_t> first_options_;
  std::vector<Option> options_;
  std::vector<BoundFormula> formulas_;
  std::vector<Exit> exits_;
  std::vector<Dependents> dependents_;  ///< By species.
};

}  // namespace jumpctl::core
