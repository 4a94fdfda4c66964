#include "policy/network/known_costs.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace jumpctl::core {

bool has_stepping_stage_cost(const Problem& problem) {
  const Expression& cost = problem.costs.stage;
  const std::vector<bool> reads_state = cost.nodes_that_read(Op::Variable);
  for (std::size_t i = 0; i < reads_state.size(); ++i) {
    if (reads_state[i] && jumps(cost.nodes()[i].op)) return cost.uses(Op::Parameter);
  }
  return false;
}

void stage_cost_by_level(const Factors& factors, std::size_t stage, State state,
                         std::span<double> costs) {
  const Problem& problem = factors.problem();
  const Horizon& horizon = problem.horizon;
  if (horizon.is_infinite()) stage = 0;
  Decision decision;
  factors.assign(Levels(factors.count()), decision);
  for (std::size_t factor = 0; factor < factors.count(); ++factor) {
    const std::span<double> own = costs.subspan(factors.number(factor, 0), factors.levels(factor));
    for (std::size_t level = own.size(); level-- > 0;) {
      factors.assign(factor, level, decision);
      const double cost =
          problem.costs.stage.evaluate(problem.scope(decision, state, horizon.times[stage]));
      own[level] = std::isfinite(cost) ? horizon.weight(stage) * cost : limits::kExplosionCost;
    }
    const double least = std::ranges::min(own);
    for (double& cost : own) cost -= least;
  }
}

}  // namespace jumpctl::core
