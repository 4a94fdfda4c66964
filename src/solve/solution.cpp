#include "solve/solution.hpp"

#include "model/laws.hpp"

namespace jumpctl::core {

void Solution::adopt_sequence(const Ranking& ranking) {
  policy = {.open_loop = ranking.best().controls};
  value = ranking.best().cost.mean;
  value_error = ranking.best().cost.standard_error();
}

void Solution::adopt_stage(const Run& run, std::size_t stage, SolvedStage solved, StageSink& sink) {
  const StageTable& table = policy.tables[stage] = solved.make_table();
  const QValues& values = solved.values;
  for (const double q : values.q) check_cost_limit(run.problem, q);
  sink.store(stage, table, values);
  run.comm.profile().close_stage(stage);
  if (stage > 0) return;
  const std::size_t start = table.states->nearest(run.problem.start(), kInfinity).value();
  value = table.value[start];
  value_error = values.standard_error[start * values.controls + table.policy[start]];
}

}  // namespace jumpctl::core
