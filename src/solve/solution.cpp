#include "solve/solution.hpp"

#include "model/decision_search.hpp"
#include "model/decisions.hpp"
#include "model/laws.hpp"

namespace jumpctl::core {

void Solution::adopt_sequence(const Problem& problem, const Ranking& ranking) {
  policy = ranking.policy_of(problem, ranking.best());
  value = ranking.best().cost.mean;
  value_error = ranking.best().cost.standard_error();
}

void Solution::adopt_stage(const Run& run, std::size_t stage, SolvedStage solved, StageSink& sink) {
  StageTable& table = policy.tables[stage] = solved.make_table();
  // A sampled decision that is forbidden ties with its substitute.
  Substitution substitution(run.problem);
  for (std::size_t i = 0; i < table.policy.size() && !run.problem.constraints.empty(); ++i) {
    if (const auto allowed = substitution.find(table.policy[i], stage, (*table.states)[i]))
      table.policy[i] = static_cast<std::uint32_t>(place_of(run.problem, *allowed));
  }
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
