#include "policy/policy.hpp"

#include <algorithm>

namespace jumpctl::core {

Decision Policy::decide(std::size_t stage, State state) const {
  if (!tables.empty()) {
    const StageTable& table = this->table(stage);
    if (const auto i = table.states->find(state))
      return {table.policy[*i], Source::Table, table.value[*i]};
    if (const auto i = table.states->nearest(state, radius))
      return {table.policy[*i], Source::Near, table.value[*i]};
  }
  return {.control = open_loop[std::min(stage, open_loop.size() - 1)]};
}

}  // namespace jumpctl::core
