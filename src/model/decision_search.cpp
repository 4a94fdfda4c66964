#include "model/decision_search.hpp"

#include <algorithm>
#include <cmath>

#include "model/backtracking.hpp"
#include "model/constraints.hpp"

namespace jumpctl::core {

LevelCosts::Sums LevelCosts::sums_of(const Factors& factors,
                                     std::span<const std::uint16_t> levels) const {
  Sums sums{};
  for (std::size_t factor = 0; factor < levels.size() && !strengths.empty(); ++factor) {
    const float* loading = &loadings[factors.number(factor, levels[factor]) * kCouplings];
    for (std::size_t c = 0; c < kCouplings; ++c) sums[c] += loading[c];
  }
  return sums;
}

double LevelCosts::of(const Factors& factors, std::span<const std::uint16_t> levels) const {
  double cost = 0;
  for (std::size_t factor = 0; factor < levels.size(); ++factor)
    cost += own[factors.number(factor, levels[factor])];
  const Sums sums = sums_of(factors, levels);
  for (std::size_t c = 0; c < strengths.size(); ++c) cost += strengths[c] * sums[c] * sums[c];
  return cost;
}

template <typename Visit>
void DecisionSearch::for_each_move(const Visit& visit) const {
  for (std::size_t factor = 0; factor < levels_.size(); ++factor) {
    const std::size_t from = factors_.number(factor, levels_[factor]);
    for (std::size_t level = 0; level < factors_.levels(factor); ++level) {
      const std::size_t to = factors_.number(factor, level);
      if (to == from) continue;
      double cost = double{costs_.own[to]} - costs_.own[from];
      for (std::size_t c = 0; c < costs_.strengths.size(); ++c) {
        const double step =
            double{costs_.loadings[to * kCouplings + c]} - costs_.loadings[from * kCouplings + c];
        cost += costs_.strengths[c] * step * (2 * sums_[c] + step);
      }
      visit(Move{factor, level, cost});
    }
  }
}

void DecisionSearch::make(std::size_t factor, std::size_t level) {
  const std::size_t from = factors_.number(factor, levels_[factor]) * kCouplings;
  const std::size_t to = factors_.number(factor, level) * kCouplings;
  for (std::size_t c = 0; c < costs_.strengths.size(); ++c)
    sums_[c] += double{costs_.loadings[to + c]} - costs_.loadings[from + c];
  levels_[factor] = static_cast<std::uint16_t>(level);
  gauge_.change(factor, level);
}

template <typename Find>
bool DecisionSearch::make_pair_of(const Move& first, const Find& find_second) {
  const std::size_t before = levels_[first.factor];
  make(first.factor, first.level);
  const std::optional<Move> second = find_second();
  second ? make(second->factor, second->level) : make(first.factor, before);
  return second.has_value();
}

void DecisionSearch::restart(std::size_t stage, State state) {
  sums_ = costs_.sums_of(factors_, levels_);
  gauge_.reset(levels_, stage, state);
}

std::optional<DecisionSearch::Move> DecisionSearch::best_mending_move(double violation,
                                                                      std::size_t fixed_factor) {
  // A smaller gain may be rounding error, and could be made over and over.
  constexpr double kMinGain = 1e-9;
  std::optional<Move> best;
  for_each_move([&](Move move) {
    // No move gains more than all of the violation, so most need not be tried.
    if (move.factor == fixed_factor ||
        (best && move.cost >= 0 && move.cost / violation >= best->cost))
      return;
    const double gain = violation - gauge_.total_after(move.factor, move.level);
    move.cost /= gain;
    if (gain > kMinGain * violation && (!best || move.cost < best->cost)) best = move;
  });
  return best;
}

// An equality can be missed by less than any one change makes up, and still be met by an exchange.
bool DecisionSearch::mend_by_two() {
  const double violation = gauge_.total();
  tempting_.clear();
  for_each_move([&](Move move) { tempting_.push_back(move); });
  std::ranges::stable_sort(tempting_, {}, &Move::cost);
  return std::ranges::any_of(tempting_, [&](const Move& first) {
    return make_pair_of(first, [&] { return best_mending_move(violation, first.factor); });
  });
}

bool DecisionSearch::mend() {
  for (std::size_t moves = 0; gauge_.total() > 0; ++moves) {
    if (moves > factors_.all_levels()) return false;
    if (const std::optional<Move> best = best_mending_move(gauge_.total(), levels_.size())) {
      make(best->factor, best->level);
    } else if (!mend_by_two()) {
      return false;
    }
  }
  return true;
}

std::optional<DecisionSearch::Move> DecisionSearch::best_allowed_move(double below,
                                                                      std::size_t fixed_factor) {
  std::optional<Move> best;
  for_each_move([&](Move move) {
    if (move.cost >= below || move.factor == fixed_factor ||
        gauge_.total_after(move.factor, move.level) > 0)
      return;
    below = move.cost;
    best = move;
  });
  return best;
}

bool DecisionSearch::improve_by_one() {
  const std::optional<Move> best = best_allowed_move(0, levels_.size());
  if (best) make(best->factor, best->level);
  return best.has_value();
}

// A move that pays but is not allowed may be worth another that makes room for it.
bool DecisionSearch::improve_by_two() {
  constexpr double kMinGain = 1e-6;
  if (factors_.problem().constraints.empty()) return false;
  tempting_.clear();
  for_each_move([&](Move move) {
    if (move.cost < 0) tempting_.push_back(move);
  });
  return std::ranges::any_of(tempting_, [&](const Move& first) {
    return make_pair_of(
        first, [&] { return best_allowed_move(-first.cost * (1 - kMinGain), first.factor); });
  });
}

bool DecisionSearch::is_allowed(std::size_t stage, State state) {
  if (factors_.problem().constraints.empty()) return true;
  factors_.assign(levels_, decision_);
  return allows(factors_.problem(), decision_, stage, state);
}

const Levels* DecisionSearch::cheapest(const LevelCosts& costs, std::size_t stage, State state) {
  for (std::size_t factor = 0; factor < levels_.size(); ++factor) {
    const std::span<const float> own =
        costs.own.subspan(factors_.number(factor, 0), factors_.levels(factor));
    levels_[factor] = static_cast<std::uint16_t>(std::ranges::min_element(own) - own.begin());
  }
  if (costs.strengths.empty() && is_allowed(stage, state)) return &levels_;

  costs_ = costs;
  restart(stage, state);
  if (!mend()) {
    if (!backtrack(factors_, costs.own, stage, state, levels_)) return nullptr;
    restart(stage, state);
  }
  for (std::size_t moves = 0;
       moves < factors_.all_levels() && (improve_by_one() || improve_by_two());)
    ++moves;
  // The gauge rounds its sums in another order, so the definition has the last word.
  return is_allowed(stage, state) || backtrack(factors_, costs.own, stage, state, levels_)
             ? &levels_
             : nullptr;
}

std::optional<DecisionRef> Substitution::find(DecisionRef wish, std::size_t stage, State state) {
  if (allows(problem_, wish, stage, state)) return wish;
  const Factors factors(problem_, Factoring::Separate);
  if (!search_) search_.emplace(factors);
  const DecisionRef parts = problem_.resolve(wish);
  distances_.clear();
  for (std::size_t control = 0; control < problem_.controls.size(); ++control)
    distances_.push_back(control == parts.index ? 0 : 1);
  for (std::size_t i = 0; i < parts.inputs.size(); ++i) {
    const std::vector<double>& levels = problem_.inputs[i].levels;
    const auto [low, high] = std::ranges::minmax(levels);
    for (const double level : levels)
      distances_.push_back(
          low == high ? 0 : static_cast<float>(std::fabs(level - parts.inputs[i]) / (high - low)));
  }
  const Levels* levels = search_->cheapest({.own = distances_}, stage, state);
  if (levels == nullptr) return std::nullopt;
  factors.assign(*levels, substitute_);
  return substitute_;
}

DecisionRef Substitution::require(DecisionRef wish, std::size_t stage, State state) {
  const std::optional<DecisionRef> found = find(wish, stage, state);
  if (!found) refuse_dead_end(problem_, stage, state);
  return *found;
}

}  // namespace jumpctl::core
