#include "solve/exact/bounds.hpp"

#include <algorithm>

#include "model/constraints.hpp"
#include "model/impulse.hpp"
#include "solve/stationary.hpp"

namespace jumpctl::core {
namespace {

/// Calls `see(stage, values)` for each stage from the last, or for the one of a stationary policy.
/// Returns the error of the iteration, if there is one.
double sweep_absorbing(Truncation& truncation, std::string_view name,
                       const std::function<QValues(std::size_t, const Numbers&)>& backup,
                       const std::function<void(std::size_t, QValues&)>& see) {
  const Run& run = truncation.run();
  if (run.problem.horizon.is_infinite()) {
    const SolvedStage solved = iterate_on(
        truncation, [&](const Numbers& cost_to_go) { return backup(0, cost_to_go); },
        Boundary::Absorbing);
    QValues values{solved.values.controls,
                   truncation.domain().part_of(solved.values.q, solved.values.controls)};
    see(0, values);
    return solved.figures.at("error_bound");
  }
  Numbers cost_to_go = truncation.terminal_costs();
  for (std::size_t stage = run.stages(); stage-- > 0;) {
    run.progress().step(fmt::format("{}, stage", name), run.stages() - 1 - stage, run.stages());
    QValues values = backup(stage, cost_to_go);
    for (std::size_t i = 0; i < cost_to_go.size(); ++i)
      cost_to_go[i] = std::ranges::min(values.row(i));
    see(stage, values);
  }
  return 0;
}

/// One backup under given `controls`, as Q-values with a single column.
QValues follow_controls(Truncation& truncation, std::size_t stage,
                        const std::vector<std::uint32_t>& controls, const Numbers& cost_to_go,
                        double exit_cost) {
  QValues values{1, Numbers(controls.size())};
  const std::set<std::size_t> own(controls.begin(), controls.end());
  for (const Controls& batch : in_batches(
           truncation.controls_where([&](std::size_t control) { return own.contains(control); }))) {
    const std::vector<Numbers> q = truncation.q_of(stage, batch, cost_to_go, exit_cost);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      for (std::size_t place = 0; place < controls.size(); ++place) {
        if (controls[place] == batch[i]) values.q[place] = q[i][place];
      }
    }
  }
  return values;
}

/// What an exit costs on average, with a margin for the sampling error. Rare paths are looked for
/// if they could add more than `negligible` to the bound.
double estimate_exit_cost(const Truncation& truncation, const Exits& exits, const Policy& policy,
                          double negligible, bool can_simulate) {
  constexpr double kMargin = 4;
  // A few replicas of splitting are far more often too low than too high.
  constexpr double kRareFactor = 3;
  const Run& run = truncation.run();
  const CostRange nearby = nearby_cost_range(run.problem, truncation.states());
  const double ceiling =
      std::max(nearby.from_within(0).high, nearby.from_within(exits.by_stage.size() - 1).high);
  if (!can_simulate || exits.sample.empty()) return ceiling;
  try {
    const Moments cost = continue_exits(run, exits, policy);
    if (std::isinf(cost.mean)) return kInfinity;
    const double usual = cost.mean + kMargin * cost.standard_error();
    if (exits.probability * (ceiling - usual) <= negligible ||
        run.problem.horizon.outlasts_trajectories())
      return usual;
    const Moments rare = rare_exit_costs(run, exits, policy, cost.max);
    return usual + kRareFactor * (rare.mean + kMargin * rare.standard_error());
  } catch (const InputError&) {
    // The fault may lie where no path ever goes. If paths do, the set grows to it and reports it.
    return ceiling;
  }
}

}  // namespace

CostRange nearby_cost_range(const Problem& problem, const StateSet& states) {
  constexpr double kWidening = 8;
  double longest_jump = 1;
  for (const Reaction& reaction : problem.reactions) {
    for (const Molecules& change : reaction.equation.jump)
      longest_jump = std::max(longest_jump, static_cast<double>(change.number));
  }
  std::vector<Enclosure> counts = count_ranges(problem);
  // An impulse that leaves the states, however far, must land within the range.
  for (std::size_t i = 0; i < states.size() && !problem.impulse.empty(); ++i) {
    for (std::size_t control = 0; control < problem.decisions.size(); ++control) {
      if (!allows(problem, control, 0, states[i])) continue;
      const std::vector<double> after = after_impulse(problem, control, 0, states[i]);
      for (std::size_t s = 0; s < after.size(); ++s)
        longest_jump = std::max(longest_jump, after[s] - states[i][s]);
    }
  }
  for (std::size_t s = 0; s < counts.size(); ++s)
    counts[s].high = std::min(counts[s].high, kWidening * (states.high()[s] + longest_jump));
  return {problem, counts};
}

LowerBound bound_from_below(Truncation& truncation, const CostRange& floor) {
  const Run& run = truncation.run();
  const std::size_t stages = run.problem.horizon.tables();
  LowerBound bound{0, Decisions(stages), std::vector<Numbers>(stages),
                   std::vector<Numbers>(stages)};
  const double error = sweep_absorbing(
      truncation, "lower bound",
      [&](std::size_t stage, const Numbers& cost_to_go) {
        return truncation.backup(stage, cost_to_go, floor.from_within(stage).low);
      },
      [&](std::size_t stage, QValues& values) {
        const Domain& domain = truncation.domain();
        Numbers controls;
        Numbers best;
        Numbers second;
        for (std::size_t place = 0; place < domain.own().size(); ++place) {
          const std::span<double> q = values.row(place);
          const std::size_t control = best_control(q);
          controls.push_back(static_cast<double>(control));
          best.push_back(std::exchange(q[control], kInfinity));
          second.push_back(std::ranges::min(q));
        }
        controls = domain.gather(controls);
        bound.decisions[stage].assign(controls.begin(), controls.end());
        bound.best[stage] = domain.gather(best);
        bound.second[stage] = domain.gather(second);
        bound.value = domain.entry(best, truncation.start());
      });
  bound.value -= error;
  return bound;
}

LowerBound spread_out(const Domain& domain, LowerBound bound) {
  for (std::size_t stage = 0; stage < bound.decisions.size(); ++stage) {
    const Numbers controls =
        domain.scatter({bound.decisions[stage].begin(), bound.decisions[stage].end()});
    bound.decisions[stage] = {controls.begin(), controls.end()};
    bound.best[stage] = domain.scatter(bound.best[stage]);
    bound.second[stage] = domain.scatter(bound.second[stage]);
  }
  return bound;
}

SolvedStage iterate_on(Truncation& truncation, const Backup& backup, Boundary boundary) {
  const Domain& domain = truncation.domain();
  const auto back_up_whole = [&](const Numbers& cost_to_go) {
    const QValues part = backup(domain.part_of(cost_to_go));
    return QValues{part.controls, domain.whole_of(part.q, part.controls)};
  };
  return iterate_policies(truncation.run(), truncation.definition().states, back_up_whole, boundary,
                          kIterationTolerance);
}

Decisions decisions_of(const Domain& domain, const Policy& policy) {
  Decisions decisions;
  for (const StageTable& table : policy.tables) {
    std::vector<std::uint32_t>& own = decisions.emplace_back();
    for (const PointIndex state : domain.own()) own.push_back(table.policy[state]);
  }
  return decisions;
}

// The cost is linear in what the exits pay. So one sweep, in which they pay the estimate, gives the
// proved bound too.
UpperBound bound_from_above(Truncation& truncation, const Policy& policy, const CostRange& range,
                            const LowerBound& lower, double tolerance, bool can_simulate) {
  // An exit is continued from the middle of its slice of time, which is accurate to second order.
  constexpr std::size_t kSlices = 10;
  const Horizon& horizon = truncation.run().problem.horizon;
  const Domain& domain = truncation.domain();
  const Decisions decisions = decisions_of(domain, policy);
  const Exits exits = find_exits(truncation, {{{&decisions, 1}}}, kSlices);
  const double own_value =
      domain.entry(domain.scatter(policy.tables.front().value), truncation.start());
  const double estimate = estimate_exit_cost(truncation, exits, policy,
                                             kRoundingMargin * std::fabs(own_value), can_simulate);
  // Where the exits' cost is unknown, any that is far above the value marks the decisions near
  // them.
  const double exit_cost =
      std::isfinite(estimate) ? estimate : (std::fabs(own_value) + 1) / tolerance;

  UpperBound bound{.exit_probability = std::min(exits.probability, 1.0),
                   .swayed = std::vector<std::vector<bool>>(decisions.size())};
  double cost = 0;
  const auto see = [&](std::size_t stage, const QValues& values) {
    const double usual = std::fabs(own_value) * horizon.weight(stage) / horizon.weight(0);
    const Numbers own_values = domain.scatter(policy.tables[stage].value);
    Numbers marks;
    for (std::size_t i = 0; i < values.q.size(); ++i) {
      const bool agrees = lower.decisions[stage][i] == decisions[stage][i];
      const double rival = agrees ? lower.second[stage][i] : lower.best[stage][i];
      const double scale = std::max(usual, std::fabs(own_values[i]));
      marks.push_back(values.q[i] - rival > tolerance * scale ? 1 : 0);
    }
    marks = domain.gather(marks);
    bound.swayed[stage].assign(marks.begin(), marks.end());
    cost = domain.entry(values.q, truncation.start());
  };
  const double error = sweep_absorbing(
      truncation, "upper bound",
      [&](std::size_t stage, const Numbers& cost_to_go) {
        return follow_controls(truncation, stage, decisions[stage], cost_to_go, exit_cost);
      },
      see);
  bound.proved = cost + error;
  if (std::isfinite(estimate) || exits.probability == 0) bound.estimated = bound.proved;
  for (std::size_t stage = 0; stage < decisions.size(); ++stage) {
    if (exits.by_stage[stage] > 0)
      bound.proved += exits.by_stage[stage] * (range.from_within(stage).high - exit_cost);
  }
  bound.estimated = std::min(bound.estimated, bound.proved);
  return bound;
}

}  // namespace jumpctl::core
