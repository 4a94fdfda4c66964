#include "solve/solution.hpp"

namespace jumpctl::core {

void Solution::read_start_value(const Problem& problem, const QValues& first_stage) {
  const StageTable& table = policy.tables.front();
  const std::size_t start = table.states->nearest(problem.start(), kInfinity).value();
  value = table.value[start];
  value_error = first_stage.standard_error[start * first_stage.controls + table.policy[start]];
}

}  // namespace jumpctl::core
