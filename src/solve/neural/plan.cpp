#include "solve/neural/plan.hpp"

#include <algorithm>
#include <cmath>

#include "solve/exploration.hpp"
#include "solve/neural/tune.hpp"

namespace jumpctl::core {

NeuralPlan plan_neural(const Run& run) {
  const Problem& problem = run.problem;
  NeuralPlan plan;
  const bool few = problem.lists_every_decision && run.controls() <= tune("JOINT", 16);
  plan.factoring = problem.inputs.empty() || few ? Factoring::Joint : Factoring::Separate;
  plan.width = tune("W", 48);
  const std::size_t rounds = tune("R", 3);
  plan.backups =
      problem.horizon.infinite ? (run.stages() + 2 * rounds - 1) / (2 * rounds) : run.stages();
  plan.pilots = tune("P", 2048);
  plan.check_blocks = tune("CB", 8);
  if (tune("SHOW", 0))
    fprintf(stderr, "stage price %g event %g\n", stage_price(run), run.simulator.event_price());
  for (std::size_t r = 0; r < rounds; ++r) {
    const bool last = r + 1 == rounds;
    plan.rounds.push_back(
        {size_t(tune("S", 2)),
         size_t(tune("G", 8192) * (last ? 1 : tune("EARLY", 0.5))),
         {size_t(tune("E", 2)), tune("LR", 0.003) * (last ? tune("LAST", 1) : 1)}});
  }
  return plan;
}

}  // namespace jumpctl::core
