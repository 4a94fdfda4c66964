#include "io/sbml/rounding.hpp"

#include <algorithm>
#include <cmath>

#include "model/text.hpp"

namespace jumpctl::core {
namespace {

/// Less than this is only the error of converting units.
constexpr double kNotedShare = 1e-6;
/// No count of 100 or more is rounded by a larger share than this.
constexpr double kHarmlessShare = 5e-3;

bool is_rounded_by(double share, double amount, bool varies) {
  return (varies ? 0.5 : std::fabs(amount - std::round(amount))) > share * std::fabs(amount);
}

}  // namespace

void Roundings::add(std::string subject, const Quantity& species, double amount, bool varies) {
  all_.push_back({std::move(subject), amount, amount / species.molecules, varies});
}

// Returns the least power of ten that will do, or else the largest that leaves room to grow.
std::pair<double, bool> Roundings::best_scale() const {
  constexpr double kMaxStart = 1e12;
  const double largest = std::ranges::max(all_, {}, &Rounding::units).units;
  double scale = 1;
  for (int power = 0;; ++power) {
    scale = std::pow(10.0, power);
    const auto is_spoilt = [&](const Rounding& rounding) {
      return is_rounded_by(kHarmlessShare, scale * rounding.units, rounding.varies);
    };
    if (std::ranges::none_of(all_, is_spoilt)) return {scale, true};
    if (!(10 * scale * largest <= kMaxStart)) return {scale, false};
  }
}

void Roundings::report(Draft& draft) const {
  std::vector<Rounding> worst_first = all_;
  std::ranges::stable_sort(worst_first, {}, [](const Rounding& rounding) {
    return !is_rounded_by(kHarmlessShare, rounding.amount, rounding.varies);
  });
  std::vector<std::string> texts;
  for (const auto& [subject, amount, units, varies] : worst_first) {
    if (!is_rounded_by(kNotedShare, amount, varies)) continue;
    texts.push_back(
        varies ? fmt::format("{} at about {:.4g}", subject, amount)
               : fmt::format("{} from {:.4g} to {}", subject, amount, std::round(amount) + 0.0));
  }
  if (texts.empty()) return;
  if (!is_rounded_by(kHarmlessShare, worst_first.front().amount, worst_first.front().varies))
    return draft.notes.push_back("amounts are rounded to whole molecules: " + some_of(texts));
  const auto [scale, will_do] = best_scale();
  draft.advised_substance = scale;
  draft.warnings.push_back(fmt::format(
      "rounding to whole molecules changes the model, though not its limit ODE: {}. Set "
      "import.substance = {:g}, the molecules in one unit, which {}",
      some_of(texts), scale,
      will_do ? "keeps every amount within 0.5%"
              : "leaves only traces rounded; the amounts span too many orders for more"));
}

}  // namespace jumpctl::core
