#include "model/series.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace jumpctl::core {

Series::Stretch Series::stretch_at(double time) const {
  constexpr double kForever = std::numeric_limits<double>::infinity();
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times, time) - times.begin());
  if (next == 0) return {-kForever, times.front(), values.front(), values.front()};
  if (next == times.size()) return {times.back(), kForever, values.back(), values.back()};
  return {times[next - 1], times[next], values[next - 1], values[is_linear ? next : next - 1]};
}

double Series::at(double time) const {
  const auto [from, to, first, last] = stretch_at(time);
  return first == last ? first : std::lerp(first, last, (time - from) / (to - from));
}

void Series::require_cover(double from, double to) const {
  // Spreadsheets add up steps such as 0.1, and miss the end by their rounding.
  const double slack = 1e-9 * (to - from);
  if (times.front() > from + slack) {
    refuse(first_row, "the series {} begins at t={:g}, and the horizon at t={:g}", quote(name),
           times.front(), from);
  }
  // The last step lasts as long as the one before it, so daily rows cover their last day.
  const double last_step = is_linear || times.size() < 2 ? 0 : times.back() - times.end()[-2];
  if (times.back() + last_step < to - slack) {
    refuse(last_row, "the series {} ends at t={:g}, and the horizon at t={:g}", quote(name),
           times.back() + last_step, to);
  }
}

}  // namespace jumpctl::core
