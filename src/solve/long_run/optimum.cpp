#include "solve/long_run/optimum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/cost_range.hpp"
#include "model/limits.hpp"
#include "solve/long_run/drift.hpp"
#include "solve/long_run/howard.hpp"
#include "solve/long_run/policy_solver.hpp"
#include "solve/long_run/reachability.hpp"
#include "solve/long_run/walls.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// A state from which the run may never end is stored with an infinite cost, and solved for with 0.
double solved_value(double stored) { return stored < limits::kMaxFiniteCost ? stored : 0; }

Iterate iterate_near(const DecisionProcess& process, const StageTable* table) {
  Iterate iterate{process.options_near(table), Numbers(process.size())};
  for (std::size_t state = 0; table != nullptr && state < process.size(); ++state)
    iterate.values[state] = solved_value(
        table->value[table->states->nearest((*process.states)[state], kInfinity).value()]);
  return iterate;
}

/// A few dozen policies are usual. Where news of a better choice spreads by one state a policy,
/// there can be as many as states, which a small process can afford.
std::size_t max_policies(const DecisionProcess& process) {
  constexpr std::size_t kUsualPolicies = 60;
  constexpr std::size_t kSpareWork = 20'000'000;
  return kUsualPolicies + std::min(process.size(), kSpareWork / process.size());
}

/// Whether the process has every state of the box, so that a path can come back into no other.
bool fills(const DecisionProcess& process, const Box& box) {
  constexpr double kMaxCellsPerState = 16;
  const Lattice lattice(process.problem(), box);
  if (lattice.cells() > kMaxCellsPerState * static_cast<double>(process.size())) return false;
  Numbers state = process.problem().start();
  std::size_t states = 0;
  for (std::size_t cell = 0; cell < static_cast<std::size_t>(lattice.cells()); ++cell)
    states += lattice.state_of(cell, state) ? 1 : 0;
  return states == process.size();
}

/// The least that can be paid from any state on, or per unit time under the average criterion.
double floor_of_cost(const Problem& problem) {
  const Horizon& horizon = problem.horizon;
  const std::vector<Enclosure> counts = count_ranges(problem);
  // A floor that is about as deep as the counts can be large is none.
  const auto least = [&](const Expression& cost) {
    const double low = enclose_cost(problem, cost, counts).low;
    return low < -limits::kCount / 1e6 ? -kInfinity : low;
  };
  const double rate = least(problem.costs.running) + least(problem.costs.stage) / horizon.length(0);
  if (horizon.criterion == Criterion::Average) return rate;
  if (horizon.discount > 0) {
    if (!horizon.target) return rate / horizon.discount;
    return std::min(rate / horizon.discount, least(problem.costs.terminal));
  }
  const bool never_earns = least(problem.costs.running) >= 0 && least(problem.costs.stage) >= 0;
  return never_earns ? least(problem.costs.terminal) : -kInfinity;
}

}  // namespace

StageTable optimise(const Run& run, DecisionProcess& process, Wall wall,
                    const StageTable* earlier) {
  // Walls cause larger errors than the second of these.
  const double tolerance = process.is_closed() ? 1e-12 : 1e-7;
  std::optional<SurePaths> sure;
  if (run.problem.horizon.criterion == Criterion::Total) sure = keep_to_sure_paths(process);
  const std::string step =
      fmt::format("long run at the toll {:a}{}", wall.toll, on_states(*process.states));
  StageTable table = resume_or_compute(run, step, [&] {
    Iterate iterate = iterate_near(process, earlier);
    if (sure) iterate.choices = keep_ending(process, std::move(iterate.choices), sure->choices);
    iterate = improve_until_settled(
        run, process, [&](const Numbers& /*values*/) { return wall; }, std::move(iterate),
        tolerance, max_policies(process));
    for (std::size_t state = 0; sure && state < process.size(); ++state) {
      if (sure->is_doomed[state]) iterate.values[state] = limits::kExplosionCost;
    }
    return process.tabulate(iterate.choices, std::move(iterate.values));
  });
  require_states(table.states->size(), process.size());
  table.states = process.states;
  return table;
}

// For any values, the least drift over the states is a floor for every policy's average, and a
// policy's greatest drift is a ceiling for its own (Odoni, Oper. Res. 17, 857, 1969). The other
// criteria add the drift up along the paths.
Appraisal appraise(const DecisionProcess& process, Wall wall, const StageTable& table) {
  const Horizon& horizon = process.problem().horizon;
  auto [choices, values] = iterate_near(process, &table);
  const PolicySolver solver(process, wall, choices);
  Appraisal appraisal{.occupation = solver.occupation(), .classes = solver.classes()};
  const Numbers own = drift_under(process, wall, values, choices);
  const Numbers least = minimise_drift(process, wall, values, choices);
  const Numbers& times = appraisal.occupation;
  if (horizon.criterion == Criterion::Average) {
    appraisal.bounds = {std::ranges::min(least), -kInfinity};
    for (const std::vector<std::uint32_t>& states : appraisal.classes) {
      for (const std::uint32_t state : states)
        appraisal.bounds.upper = std::max(appraisal.bounds.upper, own[state]);
    }
    appraisal.value = std::clamp(std::inner_product(times.begin(), times.end(), own.begin(), 0.0),
                                 appraisal.bounds.lower, appraisal.bounds.upper);
    return appraisal;
  }
  appraisal.value = values[process.start];
  appraisal.bounds = {appraisal.value, appraisal.value};
  for (std::size_t state = 0; state < process.size(); ++state) {
    const double interest = horizon.discount * values[state];
    appraisal.bounds.lower -= times[state] * std::fabs(least[state] - interest);
    appraisal.bounds.upper += times[state] * std::fabs(own[state] - interest);
  }
  return appraisal;
}

double relaxed_optimum(const Run& run, const DecisionProcess& process, const Box& box,
                       const StageTable& table) {
  // Any values give a bound on the average, so that need not wait for the best.
  constexpr std::size_t kMaxPolicies = 30;
  constexpr double kTolerance = 1e-6;
  const Problem& problem = run.problem;
  const double floor = floor_of_cost(problem);
  if (floor == -kInfinity) return floor;
  Iterate iterate = iterate_near(process, &table);
  if (problem.horizon.criterion != Criterion::Average) {
    const Wall wall{floor, 1};
    iterate = improve_until_settled(
        run, process, [&](const Numbers& /*values*/) { return wall; }, std::move(iterate),
        kTolerance * kTolerance, max_policies(process));
    return std::max(
        floor,
        appraise(process, wall, process.tabulate(iterate.choices, iterate.values)).bounds.lower);
  }
  if (process.is_held() || !fills(process, box)) return floor;
  // Outside the box the values are taken to be the least of those within. They can then only rise
  // there, so the drift is at least the running cost.
  const auto to_best_state = [](const Numbers& values) {
    return Wall{std::ranges::min(values), 1};
  };
  iterate = improve_until_settled(run, process, to_best_state, std::move(iterate), kTolerance,
                                  kMaxPolicies);
  const Numbers drift =
      minimise_drift(process, to_best_state(iterate.values), iterate.values, iterate.choices);
  return std::max(floor, std::min(std::ranges::min(drift), least_cost_beyond(problem, box)));
}

}  // namespace jumpctl::core
