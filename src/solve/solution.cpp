#include "solve/solution.hpp"

#include "model/decision_search.hpp"
#include "model/decisions.hpp"
#include "model/laws.hpp"

namespace jumpctl::core {

namespace {

/// A sampled decision that is forbidden ties with its substitute.
void substitute_forbidden(const Problem& problem, std::size_t stage, StageTable& table) {
  Substitution substitution(problem);
  for (std::size_t i = 0; i < table.policy.size() && !problem.constraints.empty(); ++i) {
    if (const auto allowed = substitution.find(table.policy[i], stage, (*table.states)[i]))
      table.policy[i] = static_cast<std::uint32_t>(place_of(problem, *allowed));
  }
}

}  // namespace

void Solution::adopt_sequence(const Problem& problem, const Ranking& ranking) {
  policy = ranking.policy_of(problem, ranking.best());
  value = ranking.best().cost.mean;
  value_error = ranking.best().cost.standard_error();
}

void Solution::adopt_stage(const Run& run, std::size_t stage, SolvedStage solved, StageSink& sink,
                           Values on_workers) {
  StageTable& table = policy.tables[stage] = {.states = solved.states, .fit = solved.fit};
  const QValues& values = solved.values;
  Numbers at_start;
  run.comm.on_master([&] {
    table = solved.make_table();
    substitute_forbidden(run.problem, stage, table);
    for (const double q : values.q) check_cost_limit(run.problem, q);
    if (stage > 0) return;
    const std::size_t start = table.states->nearest(run.problem.start(), kInfinity).value();
    at_start = {table.value[start],
                values.standard_error[start * values.controls + table.policy[start]]};
  });
  if (on_workers == Values::Wanted) table.value = run.comm.from_master(std::move(table.value));
  const Numbers decisions = run.comm.from_master({table.policy.begin(), table.policy.end()});
  table.policy.assign(decisions.begin(), decisions.end());
  sink.store(stage, table, values);
  run.comm.profile().close_stage(stage);
  if (stage > 0) return;
  at_start = run.comm.from_master(std::move(at_start));
  value = at_start[0];
  value_error = at_start[1];
}

}  // namespace jumpctl::core
