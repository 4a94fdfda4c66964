#include "policy/policy.hpp"

#include "policy/local_fit.hpp"

namespace jumpctl::core {
namespace {

std::optional<Decision> look_up(const StageTable& table, State state, double radius) {
  if (const auto i = table.states->find(state))
    return {{table.policy[*i], Source::Table, table.value[*i]}};
  if (table.fit) {
    std::vector<double> q(table.fit->controls());
    if (table.fit->predict(state, q) > radius) return std::nullopt;
    const std::size_t best = best_control(q);
    return {{best, Source::Near, q[best]}};
  }
  if (const auto i = table.states->nearest(state, radius))
    return {{table.policy[*i], Source::Near, table.value[*i]}};
  return std::nullopt;
}

}  // namespace

Decision Policy::decide(std::size_t stage, State state) const {
  const std::optional<Decision> found =
      tables.empty() ? std::nullopt : look_up(table(stage), state, radius);
  return found.value_or(Decision{.control = open_loop[std::min(stage, open_loop.size() - 1)]});
}

}  // namespace jumpctl::core
