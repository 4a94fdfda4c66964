#include "simulate/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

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

bool is_past_limit(State state) { return std::ranges::max(state) > limits::kCount; }

}  // namespace

Simulator::Simulator(const Problem& problem, const Stepping& stepping)
    : problem_(problem), stepping_(stepping) {
  if (problem.forbids_leaps()) stepping_.ssa_steps = kInfinity;
  const std::vector<SubInterval> intervals = all_sub_intervals(problem);
  for (const SubInterval& interval : intervals) {
    if (interval.from == interval.to && intervals.size() > 1) continue;
    for (std::size_t control = 0; control < problem.controls.size(); ++control) {
      Plans& plans =
          plans_[interval.epoch].emplace_back(Plans{plan_ssa(problem, control, interval.time)});
      plans.sparse = plan_sparse_ssa(problem, control, interval.time, plans.ssa);
      if (stepping_.may_leap())
        plans.leaping = plan_leaping(problem, control, interval.time, stepping_);
    }
  }
}

void Simulator::run_stage(PathBatch& batch, Members members, std::size_t stage) const {
  const std::vector<double>& times = problem_.horizon.times;
  begin_stage(batch, members, stage);
  pay_stage_cost(batch, members, stage);
  advance(batch, members, stage, times[stage], times[stage + 1]);
}

void Simulator::run_stage(PathBatch& batch, Members members, DecisionRef wish,
                          std::size_t stage) const {
  decide(batch, members, stage, [&](PathIndex /*path*/) { return wish; });
  run_stage(batch, members, stage);
}

void Simulator::finish(PathBatch& batch, Members members) const {
  if (problem_.costs.terminal.is_zero()) return;
  const double weight = problem_.horizon.weight(problem_.horizon.stages());
  for (const PathIndex i : members) {
    if (has_exploded(batch[i])) continue;
    check_cost_limit(problem_, batch[i].cost += weight * terminal_cost(problem_, batch.state(i)));
  }
}

void Simulator::begin_stage(PathBatch& batch, Members members, std::size_t stage) {
  for (const PathIndex i : members) {
    batch[i].stream = open_stream(batch[i].key, stage);
    batch[i].steps = 0;
  }
}

void Simulator::pay_stage_cost(PathBatch& batch, Members members, std::size_t stage) const {
  if (problem_.costs.stage.is_zero()) return;
  const double time = problem_.horizon.times[stage];
  const double weight = problem_.horizon.weight(stage);
  for (const PathIndex i : members) {
    if (!has_exploded(batch[i]))
      batch[i].cost += weight * stage_cost(problem_, batch.decision(i), batch.state(i), time);
  }
}

void Simulator::advance(PathBatch& batch, Members members, std::size_t stage, double from,
                        double to) const {
  if (members.empty()) return;
  std::vector<PathIndex> live(members.begin(), members.end());
  const auto has_ended = [&](PathIndex i) { return has_exploded(batch[i]); };
  std::erase_if(live, has_ended);
  for (const PathIndex i : live) batch[i].running = 0;
  for (const SubInterval& interval : sub_intervals(problem_, from, to)) {
    if (interval.enters) {
      for (const PathIndex i : live)
        fire_on_entering(problem_, batch.decision(i), interval.epoch, batch.state(i));
    }
    if (interval.to == interval.from) continue;
    // The kernels are compiled for one control at a time.
    std::vector<std::vector<PathIndex>> groups(problem_.controls.size());
    for (const PathIndex i : live) groups[batch[i].control].push_back(i);
    for (std::size_t control = 0; control < groups.size(); ++control)
      run_segment(batch, std::move(groups[control]), {control, stage, interval});
    std::erase_if(live, has_ended);
  }
  const double weight = problem_.horizon.weight(stage);
  for (const PathIndex i : live)
    check_cost_limit(problem_, batch[i].cost += weight * batch[i].running);
}

void Simulator::refuse_explosions(const PathBatch& batch) const {
  for (std::size_t i = 0; i < batch.size(); ++i) {
    if (has_exploded(batch[i])) check_population_limit(problem_, batch.state(i));
  }
}

void Simulator::run_segment(PathBatch& batch, std::vector<PathIndex> pending,
                            const Segment& segment) const {
  const SubInterval& interval = segment.interval;
  const Plans& plans = plans_.at(interval.epoch)[segment.control];
  const Interval window{interval.to, (interval.to - interval.from) / kTimedStepsPerInterval};
  for (const PathIndex i : pending) batch[i].left = interval.to - interval.from;
  // A kernel's steps are added to `tally` by subtracting the step count before it and adding it
  // after.
  const auto run = [&](auto run_kernel, const auto& plan, Members paths, double burst,
                       double Path::*tally) {
    for (const PathIndex i : paths) {
      Path& path = batch[i];
      const double next_check =
          (std::floor(path.steps / stepping_.max_steps) + 1) * stepping_.max_steps;
      path.pause_at = std::min(std::max(path.steps + burst, stepping_.ssa_steps), next_check);
      path.*tally -= path.steps;
    }
    // Triggers do not change until the step that stops a path, so the state in which the path
    // starts gives their earlier values.
    std::vector<double> before;
    for (std::size_t i = 0; plans.ssa.watches_triggers && i < paths.size(); ++i)
      before.insert(before.end(), batch.state(paths[i]).begin(), batch.state(paths[i]).end());
    LanePool pool(batch, paths, std::max(stepping_.max_steps, stepping_.extended_steps));
    run_kernel(plan, window, pool);
    for (const PathIndex i : paths) batch[i].*tally += batch[i].steps;
    if (const auto faulty = pool.fault()) explain_fault(batch, *faulty, segment);
    for (std::size_t i = 0; i < paths.size(); ++i) {
      const std::span<double> state = batch.state(paths[i]);
      if (is_past_limit(state)) {
        batch[paths[i]].cost = limits::kExplosionCost;
        continue;
      }
      if (plans.ssa.watches_triggers) {
        fire_after_move(problem_, batch.decision(paths[i]), interval.time,
                        {&before[i * state.size()], state.size()}, state);
      }
      if (batch[paths[i]].left > 0) check_steps(batch, paths[i], segment);
    }
    std::erase_if(pending, [&](PathIndex i) { return batch[i].left == 0; });
  };
  std::vector<PathIndex> leaping;
  while (!pending.empty()) {
    leaping.clear();
    std::copy_if(pending.begin(), pending.end(), std::back_inserter(leaping),
                 [&](PathIndex i) { return batch[i].steps >= stepping_.ssa_steps; });
    if (!leaping.empty()) run(run_leaps, *plans.leaping, leaping, kInfinity, &Path::leaps);
    if (plans.sparse) {
      run(run_sparse_ssa, *plans.sparse, pending, kSsaEventsBetweenLeaps, &Path::events);
    } else {
      run(run_ssa, plans.ssa, pending, kSsaEventsBetweenLeaps, &Path::events);
    }
  }
}

// A rate that has fallen well below the stage's mean may go on falling, so it predicts nothing.
void Simulator::check_steps(const PathBatch& batch, PathIndex index, const Segment& segment) const {
  const Path& path = batch[index];
  if (path.steps < stepping_.max_steps) return;
  const std::vector<double>& times = problem_.horizon.times;
  const double now = segment.interval.to - path.left;
  const double rate =
      total_propensity(problem_, batch.decision(index), batch.state(index), segment.interval.time);
  const bool is_slowing = 2 * rate * (now - times[segment.stage]) < path.steps;
  const double to_come = is_slowing ? 0 : rate * (times[segment.stage + 1] - now);
  if (path.steps + to_come >= stepping_.extended_steps) explain_fault(batch, index, segment);
}

void Simulator::explain_fault(const PathBatch& batch, PathIndex index,
                              const Segment& segment) const {
  const SubInterval& interval = segment.interval;
  const DecisionRef decision = batch.decision(index);
  const State state = batch.state(index);
  const Path& path = batch[index];
  const double now = interval.to - path.left;
  total_propensity(problem_, decision, state, interval.time);
  if (!std::isfinite(path.running)) {
    running_cost(problem_, decision, state,
                 problem_.costs.running.uses(Op::Time) ? now : interval.time);
    refuse(problem_.costs.running.where(),
           "the running cost {} is not finite between t={:g} and t={:g} in the state {}",
           quote(problem_.costs.running.text()), interval.from, interval.to,
           problem_.describe(state));
  }
  throw StepLimit(
      fmt::format(
          "{}: a trajectory passed the limit of {:.0f} steps in one stage, at t={:g} in the "
          "state {}. If a population explodes, check its rates or give it a 'max'; "
          "otherwise raise simulator.max_steps{}",
          problem_.where, stepping_.max_steps, now, problem_.describe(state),
          stepping_.may_leap() || problem_.forbids_leaps() ? "" : ", or try --simulator tau"),
      index, now);
}

}  // namespace jumpctl::core
