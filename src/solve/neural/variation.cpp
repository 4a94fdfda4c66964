#include "solve/neural/variation.hpp"

#include <algorithm>
#include <bit>

#include "model/constraints.hpp"
#include "policy/network/stage_networks.hpp"

namespace jumpctl::core {
namespace {

/// A lone factor tries all its levels in each state, up to this many.
constexpr std::size_t kMaxTriedLevels = 8;
/// Otherwise there are four variants, and a factor that varies has another level in two of them.
/// That gives it the most contrast, and any two factors meet in all their combinations.
constexpr std::size_t kVariants = 4;

bool tries_every_level(const Factors& factors) {
  return factors.count() == 1 && factors.levels(0) <= kMaxTriedLevels;
}

}  // namespace

Variation::Variation(const Factors& factors)
    : factors_(factors),
      has_several_(couplings_of(factors) > 0),
      search_(factors),
      wishes_(factors.all_levels()) {}

std::size_t Variation::variants_of(const Factors& factors) {
  return tries_every_level(factors) ? factors.levels(0) : kVariants;
}

// An input's levels are mostly in order, and then its neighbours are the rivals that matter. Among
// many levels nearly every change is a step, whose order of magnitude is drawn evenly.
std::uint16_t Variation::other_level(std::size_t factor, std::size_t level, Stream& random) const {
  constexpr std::size_t kNeighbourShare = 6;
  constexpr std::size_t kGradedOdds = 16;
  const std::size_t levels = factors_.levels(factor);
  const bool graded = is_graded(factors_, factor);
  const std::size_t odds = graded ? kGradedOdds : 2;
  if (factor > 0 && draw_below(odds, random) + 1 < odds) {
    std::size_t longest = 1 + levels / kNeighbourShare;
    if (graded) longest = std::size_t{1} << draw_below(std::bit_width(levels) - 1, random);
    const std::size_t step = 1 + draw_below(longest, random);
    const std::size_t neighbour = draw_below(2, random) == 0 ? level + step : level - step;
    if (neighbour < levels) return static_cast<std::uint16_t>(neighbour);
  }
  return static_cast<std::uint16_t>((level + 1 + draw_below(levels - 1, random)) % levels);
}

void Variation::make_allowed(std::span<std::uint16_t> levels, const Levels& present,
                             std::size_t stage, State state, Stream& random) {
  if (factors_.problem().constraints.empty()) return;
  factors_.assign(levels, decision_);
  if (allows(factors_.problem(), decision_, stage, state)) return;
  // Random costs make the search give up a random part of the wish.
  for (float& cost : wishes_) cost = static_cast<float>(1 + unit_interval(next_word(random)));
  for (std::size_t factor = 0; factor < levels.size(); ++factor)
    wishes_[factors_.number(factor, levels[factor])] = 0;
  const Levels* allowed = search_.cheapest({.own = wishes_}, stage, state);
  std::ranges::copy(allowed != nullptr ? *allowed : present, levels.begin());
}

void Variation::vary(const Levels& present, std::size_t stage, State state, Stream& random,
                     Levels& variants) {
  const std::size_t first = variants.size();
  const auto variant = [&](std::size_t index) {
    return std::span(variants).subspan(first + index * present.size(), present.size());
  };
  const std::size_t count = variants_of(factors_);
  for (std::size_t i = 0; i < count; ++i)
    variants.insert(variants.end(), present.begin(), present.end());

  // In a third of the states only a third of the factors vary, which shows the costs close to the
  // present decision.
  const std::size_t one_in = has_several_ && draw_below(3, random) == 0 ? 3 : 1;
  for (std::size_t factor = 0; factor < present.size(); ++factor) {
    if (factors_.levels(factor) == 1 || draw_below(one_in, random) > 0) continue;
    const std::size_t unchanged = has_several_ ? 1 + draw_below(kVariants - 1, random) : 0;
    for (std::size_t i = 1; i < count; ++i) {
      if (tries_every_level(factors_)) {
        variant(i)[factor] = static_cast<std::uint16_t>((present[factor] + i) % count);
      } else if (i != unchanged) {
        variant(i)[factor] = other_level(factor, present[factor], random);
      }
    }
  }
  for (std::size_t i = 1; i < count; ++i) make_allowed(variant(i), present, stage, state, random);
}

void Variation::perturb(Decision& decision, Stream& random) const {
  for (std::size_t factor = 0; factor < factors_.count(); ++factor) {
    // A third of the factors stay as they are, so a path strays about as far as the variants do.
    if (has_several_ && draw_below(3, random) == 0) continue;
    if (is_graded(factors_, factor)) {
      const std::vector<double>& levels = factors_.problem().inputs[factor - 1].levels;
      const auto present = static_cast<std::size_t>(
          std::ranges::find(levels, decision.inputs[factor - 1]) - levels.begin());
      factors_.assign(factor, other_level(factor, present, random), decision);
    } else {
      factors_.assign(factor, draw_below(factors_.levels(factor), random), decision);
    }
  }
}

}  // namespace jumpctl::core
