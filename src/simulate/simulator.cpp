#include "simulate/simulator.hpp"

#include <algorithm>
#include <cmath>

#include "model/events.hpp"
#include "model/laws.hpp"
#include "simulate/kernels/kernels.hpp"

namespace jumpctl::core {
namespace {

/// A path that cannot leap takes this many SSA events before it tries again. A failed try takes
/// about as long as 20 events, so this wastes under a tenth; many more would delay the return to
/// leaping.
constexpr double kSsaEventsBetweenLeaps = 256;
/// A time-dependent cost is sampled at random within each step. Any step length is unbiased, but
/// where events are rare, taking at least this many steps keeps the added variance small.
constexpr double kTimedStepsPerInterval = 16;

}  // namespace

Simulator::Simulator(const Problem& problem, SimulatorKind kind)
    : problem_(problem), kind_(problem.has_state_triggers() ? SimulatorKind::Ssa : kind) {
  const std::vector<SubInterval> intervals = all_sub_intervals(problem);
  for (const SubInterval& interval : intervals) {
    if (interval.from == interval.to && intervals.size() > 1) continue;
    for (std::size_t control = 0; control < problem.controls.size(); ++control) {
      Plans& plans =
          plans_[interval.epoch].emplace_back(Plans{plan_ssa(problem, control, interval.time)});
      plans.sparse = plan_sparse_ssa(problem, control, interval.time, plans.ssa);
      if (kind_ == SimulatorKind::Tau)
        plans.leaping = plan_leaping(problem, control, interval.time);
    }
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
  for (const PathIndex i : members) batch[i].running = 0;
  for (const SubInterval& interval : sub_intervals(problem_, from, to)) {
    if (interval.enters) {
      for (const PathIndex i : members)
        fire_on_entering(problem_, control, interval.epoch, batch.state(i));
    }
    if (interval.to > interval.from) run_sub_interval(batch, members, control, interval);
  }
}

void Simulator::run_sub_interval(PathBatch& batch, Members members, std::size_t control,
                                 const SubInterval& interval) const {
  const Plans& plans = plans_.at(interval.epoch)[control];
  const Interval window{interval.to, (interval.to - interval.from) / kTimedStepsPerInterval};
  const std::uint64_t max_steps = problem_.settings.simulator.max_steps;
  for (const PathIndex i : members) {
    batch[i].left = interval.to - interval.from;
    batch[i].steps = 0;
  }
  std::vector<PathIndex> pending(members.begin(), members.end());
  // A kernel's steps are added to `tally` by subtracting the step count before it and adding it
  // after.
  const auto run = [&](auto run_kernel, const auto& plan, double allowance, double Path::*tally) {
    for (const PathIndex i : pending) {
      batch[i].pause_at = std::min(batch[i].steps + allowance, static_cast<double>(max_steps));
      batch[i].*tally -= batch[i].steps;
    }
    // Triggers do not change until the step that stops a path, so the state in which the path
    // starts gives their earlier values.
    std::vector<double> before;
    for (std::size_t i = 0; plans.ssa.watches_triggers && i < pending.size(); ++i)
      before.insert(before.end(), batch.state(pending[i]).begin(), batch.state(pending[i]).end());
    LanePool pool(batch, pending, max_steps);
    run_kernel(plan, window, pool);
    for (const PathIndex i : pending) batch[i].*tally += batch[i].steps;
    if (const auto faulty = pool.fault()) explain_fault(batch, *faulty, control, interval);
    for (std::size_t i = 0; plans.ssa.watches_triggers && i < pending.size(); ++i) {
      const std::span<double> state = batch.state(pending[i]);
      fire_after_move(problem_, control, interval.time, {&before[i * state.size()], state.size()},
                      state);
    }
    std::erase_if(pending, [&](PathIndex i) { return batch[i].left == 0; });
  };
  while (!pending.empty()) {
    if (plans.leaping) run(run_leaps, *plans.leaping, kInfinity, &Path::leaps);
    const double burst = plans.leaping ? kSsaEventsBetweenLeaps : static_cast<double>(max_steps);
    if (plans.sparse) {
      run(run_sparse_ssa, *plans.sparse, burst, &Path::events);
    } else {
      run(run_ssa, plans.ssa, burst, &Path::events);
    }
  }
}

void Simulator::explain_fault(const PathBatch& batch, PathIndex index, std::size_t control,
                              const SubInterval& interval) const {
  const State state = batch.state(index);
  const Path& path = batch[index];
  check_population_limit(problem_, state);
  total_propensity(problem_, control, state, interval.time);
  if (!std::isfinite(path.running)) {
    running_cost(problem_, control, state,
                 problem_.costs.running.uses(Op::Time) ? interval.to - path.left : interval.time);
    refuse(problem_.costs.running.where(),
           "the running cost {} is not finite between t={:g} and t={:g} in the state {}",
           quote(problem_.costs.running.text()), interval.from, interval.to,
           problem_.describe(state));
  }
  refuse(problem_.where,
         "a trajectory passed the limit of {} steps in one stage, at t={:g} in the state {}. If a "
         "population explodes, check its rates or give it a 'max'; otherwise raise "
         "simulator.max_steps{}",
         problem_.settings.simulator.max_steps, interval.to - path.left, problem_.describe(state),
         kind_ == SimulatorKind::Ssa && !problem_.has_state_triggers() ? ", or try --simulator tau"
                                                                       : "");
}

}  // namespace jumpctl::core
