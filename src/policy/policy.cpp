#include "policy/policy.hpp"

#include "policy/local_fit.hpp"

namespace jumpctl::core {
namespace {

std::optional<Lookup> look_up(const StageTable& table, State state, double radius) {
  if (const auto i = table.states->find(state))
    return {{table.policy[*i], Source::Table, table.value[*i],
             !table.swayed.empty() && table.swayed[*i]}};
  if (table.fit) {
    std::vector<double> q(table.fit->controls());
    if (table.fit->predict(state, q) > radius) return std::nullopt;
    const std::size_t best = best_control(q);
    return {{best, Source::Near, q[best]}};
  }
  if (const auto i = table.states->nearest(state, radius))
    return {{table.policy[*i], Source::Near, table.value[*i], !table.swayed.empty()}};
  return std::nullopt;
}

}  // namespace

void Policy::ignore(const std::vector<std::size_t>& species, State start) {
  for (const std::size_t s : species) {
    const auto holds_it = [&](const StageTable& table) {
      return table.states->size() == 0 ||
             (table.states->low()[s] == start[s] && table.states->high()[s] == start[s]);
    };
    if (std::ranges::all_of(tables, holds_it)) ignored[s] = start[s];
  }
}

std::vector<std::size_t> Policy::ignored_species() const {
  std::vector<std::size_t> species;
  species.reserve(ignored.size());
  for (const auto& [s, count] : ignored) species.push_back(s);
  return species;
}

Lookup Policy::decide(std::size_t stage, State state) const {
  std::vector<double> held;
  if (!ignored.empty() && !tables.empty()) {
    held.assign(state.begin(), state.end());
    for (const auto& [s, count] : ignored) held[s] = count;
    state = held;
  }
  const std::optional<Lookup> found =
      tables.empty() ? std::nullopt : look_up(table(stage), state, radius);
  return found.value_or(Lookup{.control = open_loop[std::min(stage, open_loop.size() - 1)]});
}

}  // namespace jumpctl::core
