#include "solve/neural/showcase.hpp"

#include <algorithm>

#include "model/constraints.hpp"
#include "model/limits.hpp"
#include "policy/network/stage_networks.hpp"
#include "policy/network/value_network.hpp"

namespace jumpctl::core {
namespace {

/// Takes evenly spaced rows, since the first ones may all be rare states.
std::shared_ptr<const StateSet> thin_states(const Problem& problem, const Numbers& counts,
                                            std::size_t columns) {
  // A stage gets enough rows for a picture, while all the tables stay within 4 MB.
  constexpr std::size_t kMaxNumbers = 500'000;
  constexpr std::size_t kMinRows = 16;
  constexpr std::size_t kMaxRows = 2000;
  const std::size_t species = problem.species.size();
  const std::size_t all = counts.size() / species;
  const std::size_t rows = std::min(
      all, std::clamp(kMaxNumbers / (problem.horizon.tables() * columns), kMinRows, kMaxRows));
  Numbers kept;
  for (std::size_t row = 0; row < rows; ++row) {
    const State state = State(counts).subspan(row * all / rows * species, species);
    kept.insert(kept.end(), state.begin(), state.end());
  }
  return std::make_shared<StateSet>(species, std::move(kept));
}

}  // namespace

QValues fill_table(const Problem& problem, std::size_t stage, const Numbers& counts,
                   StageTable& table) {
  const StageNetworks& networks = *table.networks;
  const Factors factors(problem, networks.factoring);
  QValues values{factors.is_joint() ? problem.decisions.size() : 0};
  table.states = thin_states(problem, counts,
                             problem.species.size() + problem.inputs.size() + values.controls + 2);
  std::vector<State> states;
  for (std::size_t i = 0; i < table.states->size(); ++i) states.push_back((*table.states)[i]);
  table.value = networks.values(states);

  Decision decision;
  networks.decide(
      factors, stage, states, [&](std::size_t i, const LevelCosts& costs, const Levels& best) {
        factors.assign(best, decision);
        table.policy.push_back(static_cast<std::uint32_t>(decision.control));
        table.inputs.insert(table.inputs.end(), decision.inputs.begin(), decision.inputs.end());
        for (std::size_t listed = 0; listed < values.controls; ++listed) {
          const double gap =
              networks.advantage.scale * (double{costs.own[listed]} - costs.own[best.front()]);
          values.q.push_back(allows(problem, listed, stage, states[i]) ? table.value[i] + gap
                                                                       : limits::kExplosionCost);
        }
      });
  return values;
}

Policy show_value_network(const Problem& problem, ValueNetwork network, double cost,
                          const Numbers& counts) {
  const auto shared = std::make_shared<ValueNetwork>(std::move(network));
  Policy policy{.tables = {{.value_network = shared}}};
  const Lookup first = policy.decide(problem, 0, problem.start());
  policy.open_loop = {first.decision.control};
  policy.open_loop_inputs = first.decision.inputs;
  if (!problem.horizon.target)
    shared->offset += (problem.horizon.discount > 0 ? cost : 0) - first.value.value();

  StageTable& table = policy.tables.front();
  table.states = thin_states(problem, counts, problem.species.size() + problem.inputs.size() + 2);
  std::vector<State> states;
  for (std::size_t i = 0; i < table.states->size(); ++i) states.push_back((*table.states)[i]);
  for (const Lookup& lookup : policy.decide(problem, 0, states)) {
    table.value.push_back(lookup.value.value());
    table.policy.push_back(static_cast<std::uint32_t>(lookup.decision.control));
    append(table.inputs, {}, lookup.decision.inputs);
  }
  return policy;
}

}  // namespace jumpctl::core
