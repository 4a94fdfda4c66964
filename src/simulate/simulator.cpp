#include "simulate/simulator.hpp"

#include <algorithm>
#include <cmath>

#include "model/laws.hpp"
#include "simulate/kernels/kernels.hpp"

namespace jumpctl::core {
namespace {

/// How many exact steps a path takes before it tries to leap again.
constexpr double kExactBurst = 256;
constexpr double kTimedStepsPerInterval = 16;

}  // namespace

Simulator::Simulator(const Problem& problem, SimulatorKind kind) : problem_(problem), kind_(kind) {
  for (std::size_t control = 0; control < problem.controls.size(); ++control) {
    ssa_.push_back(plan_ssa(problem, control));
    sparse_.push_back(plan_sparse_ssa(problem, control, ssa_.back()));
    if (kind == SimulatorKind::Tau) leaping_.push_back(plan_leaping(problem, control));
  }
}

void Simulator::run_stage(PathBatch& batch, Members members, std::size_t control,
                          std::size_t stage) const {
  const double from = problem_.horizon.times[stage];
  const double weight = problem_.horizon.weight(stage);
  const bool has_stage_cost = !problem_.costs.stage.is_zero();
  for (const PathIndex i : members) {
    batch[i].stream = open_stream(batch[i].key, stage);
    if (has_stage_cost)
      batch[i].cost += weight * stage_cost(problem_, control, batch.state(i), from);
  }
  advance(batch, members, control, from, problem_.horizon.times[stage + 1]);
  for (const PathIndex i : members)
    check_cost_limit(problem_, batch[i].cost += weight * batch[i].running);
}

void Simulator::finish(PathBatch& batch, Members members) const {
  if (problem_.costs.terminal.is_zero()) return;
  const double weight = problem_.horizon.weight(problem_.horizon.stages());
  for (const PathIndex i : members) {
    check_cost_limit(problem_, batch[i].cost += weight * terminal_cost(problem_, batch.state(i)));
  }
}

void Simulator::advance(PathBatch& batch, Members members, std::size_t control, double from,
                        double to) const {
  if (members.empty()) return;
  const Interval interval{to, (to - from) / kTimedStepsPerInterval};
  const std::uint64_t max_steps = problem_.settings.simulator.max_steps;
  for (const PathIndex i : members) {
    batch[i].left = to - from;
    batch[i].running = 0;
    batch[i].steps = 0;
  }
  std::vector<PathIndex> pending(members.begin(), members.end());
  // A kernel's steps are booked to `tally` by taking the count off before it and adding it after.
  const auto run = [&](auto run_kernel, const auto& plan, double most, double Path::*tally) {
    for (const PathIndex i : pending) {
      batch[i].pause_at = std::min(batch[i].steps + most, static_cast<double>(max_steps));
      batch[i].*tally -= batch[i].steps;
    }
    LanePool pool(batch, pending, max_steps);
    run_kernel(plan, interval, pool);
    for (const PathIndex i : pending) batch[i].*tally += batch[i].steps;
    if (const auto faulty = pool.fault()) explain_fault(batch, *faulty, control, from, to);
    std::erase_if(pending, [&](PathIndex i) { return batch[i].left == 0; });
  };
  const bool leaping = kind_ == SimulatorKind::Tau;
  while (!pending.empty()) {
    if (leaping) run(run_leaps, leaping_[control], kInfinity, &Path::leaps);
    const double burst = leaping ? kExactBurst : static_cast<double>(max_steps);
    if (const std::optional<SparsePlan>& sparse = sparse_[control]) {
      run(run_sparse_ssa, *sparse, burst, &Path::events);
    } else {
      run(run_ssa, ssa_[control], burst, &Path::events);
    }
  }
}

void Simulator::explain_fault(const PathBatch& batch, PathIndex index, std::size_t control,
                              double from, double to) const {
  const State state = batch.state(index);
  const Path& path = batch[index];
  check_population_limit(problem_, state);
  total_propensity(problem_, control, state);
  if (!std::isfinite(path.running)) {
    running_cost(problem_, control, state, to - path.left);
    refuse(problem_.costs.running.where(),
           "the running cost {} is not finite between t={:g} and t={:g} in the state {}",
           quote(problem_.costs.running.text()), from, to, problem_.describe(state));
  }
  refuse(problem_.where,
         "a trajectory passed the limit of {} steps in one stage, at t={:g} in the state {}. If a "
         "population explodes, check its rates or give it a 'max'; otherwise raise "
         "simulator.max_steps{}",
         problem_.settings.simulator.max_steps, to - path.left, problem_.describe(state),
         kind_ == SimulatorKind::Ssa ? ", or try --simulator tau" : "");
}

}  // namespace jumpctl::core
