#include "policy/stage_table.hpp"

#include <algorithm>
#include <cmath>

namespace jumpctl::core {

bool is_tie(double a, double b) {
  // This leaves room for the rounding of long sums, about 1e5 units in the last place, and is far
  // below any difference that a method can resolve.
  constexpr double kRounding = 1e-11;
  return a == b || std::fabs(a - b) <= kRounding * std::min(std::fabs(a), std::fabs(b));
}

std::size_t best_control(std::span<const double> q) {
  const auto minimum = std::min_element(q.begin(), q.end());
  const auto first =
      std::find_if(q.begin(), minimum, [&](double value) { return is_tie(value, *minimum); });
  return static_cast<std::size_t>(first - q.begin());
}

StageTable minimise(std::shared_ptr<const StateSet> states, QValues& values) {
  StageTable table{.states = std::move(states)};
  for (std::size_t state = 0; state < table.states->size(); ++state) {
    const std::span<double> q = values.row(state);
    const std::size_t best = best_control(q);
    const double minimum = *std::min_element(q.begin(), q.end());
    std::replace_if(
        q.begin(), q.end(), [&](double value) { return is_tie(value, minimum); }, minimum);
    table.value.push_back(minimum);
    table.policy.push_back(static_cast<std::uint32_t>(best));
  }
  return table;
}

}  // namespace jumpctl::core
