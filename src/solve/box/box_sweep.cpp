#include "solve/box/box_sweep.hpp"

#include "solve/snapshots.hpp"

namespace jumpctl::core {

void sweep_box(const Run& run, Method method, const std::shared_ptr<const StateSet>& states,
               const std::string& truncation,
               const std::function<SolvedStage(std::size_t stage)>& solve_stage, StageSink& sink,
               Solution& solution) {
  const std::size_t stages = run.problem.horizon.tables();
  solution.policy.tables.assign(stages, {});
  solution.policy.radius = kInfinity;
  // The exact method's ranks take only their parts, unless paths must look values up.
  const Values on_workers = method == Method::Exact && !run.problem.horizon.is_infinite()
                                ? Values::Unwanted
                                : Values::Wanted;

  std::map<std::string, Moments> figures;
  for (std::size_t stage = stages; stage-- > 0;) {
    run.progress().step("stage", stages - 1 - stage, stages);
    run.comm.profile().open_stage();
    SolvedStage solved = resume_or_compute(run, stage_step(method, stage) + truncation,
                                           [&] { return solve_stage(stage); });
    solved.states = states;  // A snapshot has a copy of them, which would double the memory.
    for (const auto& [key, figure] : solved.figures) figures[key].add(figure);
    solution.adopt_stage(run, stage, std::move(solved), sink, on_workers);
  }
  for (const auto& [key, figure] : figures) solution.figures[key] = figure.mean;
}

}  // namespace jumpctl::core
