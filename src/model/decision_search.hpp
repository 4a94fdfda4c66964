// Finds a cheap decision that the constraints allow, without listing the joint decisions.
//
// Each factor starts at its cheapest level. Broken constraints are then mended by the changes that
// cost least for what they mend, and changes of one or two factors are made while they pay. That is
// optimal for one factor, and for costs that add up under no constraint or under a limit on how
// many switches are on. Otherwise it is a local optimum. See docs/theory/decisions.md.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "model/constraint_gauge.hpp"

namespace jumpctl::core {

/// The number of squared sums through which factors may interact.
inline constexpr std::size_t kCouplings = 4;

/// A decision costs the sum of its levels' `own` costs. To that each coupling adds its strength
/// times the square of the sum of those levels' loadings.
struct LevelCosts {
  std::span<const float> own;
  std::span<const float> strengths;  ///< There are `kCouplings` or none.
  std::span<const float> loadings;   ///< By level, then coupling.

  using Sums = std::array<double, kCouplings>;

  [[nodiscard]] Sums sums_of(const Factors& factors, std::span<const std::uint16_t> levels) const;
  [[nodiscard]] double of(const Factors& factors, std::span<const std::uint16_t> levels) const;
};

/// It keeps scratch space, so each thread needs its own.
class DecisionSearch {
 public:
  explicit DecisionSearch(const Factors& factors)
      : factors_(factors), gauge_(factors), levels_(factors.count()) {}

  /// Returns null if no decision is allowed. The levels are valid until the next search.
  const Levels* cheapest(const LevelCosts& costs, std::size_t stage, State state);

 private:
  struct Move {
    std::size_t factor;
    std::size_t level;
    double cost;  ///< How much it adds.
  };

  template <typename Visit>
  void for_each_move(const Visit& visit) const;
  void make(std::size_t factor, std::size_t level);
  void restart(std::size_t stage, State state);
  /// Makes both moves, or neither if there is no second.
  template <typename Find>
  bool make_pair_of(const Move& first, const Find& find_second);
  /// The move that costs least for what it takes off the `violation`.
  std::optional<Move> best_mending_move(double violation, std::size_t fixed_factor);
  bool mend_by_two();
  bool mend();
  std::optional<Move> best_allowed_move(double below, std::size_t fixed_factor);
  bool improve_by_one();
  bool improve_by_two();
  bool is_allowed(std::size_t stage, State state);

  Factors factors_;
  ConstraintGauge gauge_;
  LevelCosts costs_;
  Levels levels_;
  LevelCosts::Sums sums_{};
  Decision decision_;
  std::vector<Move> tempting_;
};

/// Replaces a decision that breaks a constraint by an allowed one that differs from it little. An
/// open loop, a neighbour's control and an exploring path all fall back in this way.
class Substitution {
 public:
  /// `problem` must outlive this.
  explicit Substitution(const Problem& problem) : problem_(problem) {}

  /// Returns `wish` itself if that is allowed, and nothing if no decision is. A substitute is valid
  /// until the next call.
  std::optional<DecisionRef> find(DecisionRef wish, std::size_t stage, State state);
  /// The same for a state that has been reached, so it throws InputError if there is none.
  DecisionRef require(DecisionRef wish, std::size_t stage, State state);

 private:
  const Problem& problem_;
  std::optional<DecisionSearch>
      search_;  ///< Made at the first need, which most problems never have.
  std::vector<float> distances_;
  Decision substitute_;
};

}  // namespace jumpctl::core
