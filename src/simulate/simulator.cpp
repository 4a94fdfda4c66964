#include "simulate/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>

#include "model/impulse.hpp"
#include "model/laws.hpp"
#include "simulate/kernels/kernels.hpp"
#include "simulate/kernels/rate_bounds.hpp"

namespace jumpctl::core {
namespace {

/// A path that cannot leap takes this many SSA events before it tries again. A failed try takes
/// about as long as 20 events, so this wastes under a tenth; many more would delay the return to
/// leaping.
constexpr double kSsaEventsBetweenLeaps = 256;
/// A time-dependent cost is sampled at random within each step. Any step length is unbiased, but
/// where events are rare, taking at least this many steps keeps the added variance small.
constexpr double kTimedStepsPerInterval = 16;
/// With this many steps or more, the integrator's stages see all that the time cuts have left.
constexpr double kFlowStepsPerInterval = 4;

/// If this many steps of a problem that flows add less than the given share to the time, and few of
/// them are jumps, a switch or an event chatters. The kernel's shortest steps are that slow.
constexpr double kFlowStepsPerPaceCheck = 1e4;
constexpr double kFewJumps = kFlowStepsPerPaceCheck / 100;
constexpr double kMinFlowShare = 1e-6;

Occasion occasion_of(Path& path, std::optional<Occasion::Lapse> lapse = std::nullopt) {
  return {.lapse = lapse,
          .draw = [&path](std::size_t count) { return draw_below(count, path.stream); }};
}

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
      if (plans.ssa) plans.sparse = plan_sparse_ssa(problem, control, interval.time, *plans.ssa);
      if (!plans.ssa || problem.follows_time)
        plans.flow = plan_flow(problem, control, interval.time);
      if (stepping_.may_leap())
        plans.leaping = plan_leaping(problem, control, interval.time, stepping_);
    }
  }
}

void Simulator::run_stage(PathBatch& batch, Members members, std::size_t stage) const {
  const std::vector<double>& times = problem_.horizon.times;
  begin_stage(batch, members, stage);
  pay_stage_cost(batch, members, stage);
  apply_impulses(batch, members, stage);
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

void Simulator::apply_impulses(PathBatch& batch, Members members, std::size_t stage) const {
  if (problem_.impulse.empty()) return;
  for (const PathIndex i : members) {
    if (!has_exploded(batch[i]))
      apply_impulse(problem_, batch.decision(i), stage, batch.state(i), occasion_of(batch[i]));
  }
}

void Simulator::advance(PathBatch& batch, Members members, std::size_t stage, double from,
                        double to) const {
  if (members.empty()) return;
  std::vector<PathIndex> live(members.begin(), members.end());
  const auto has_ended = [&](PathIndex i) { return has_exploded(batch[i]); };
  std::erase_if(live, has_ended);
  for (const PathIndex i : live) batch[i].running = 0;
  const std::vector<SubInterval> intervals = sub_intervals(problem_, from, to);
  for (auto next = intervals.begin(); next != intervals.end();) {
    const std::span pieces(next, std::find_if_not(next + 1, intervals.end(),
                                                  std::mem_fn(&SubInterval::follows_soft_cut)));
    const SubInterval& interval = *std::exchange(next, next + std::ssize(pieces));
    if (interval.enters && !problem_.events.empty()) {
      for (const PathIndex i : live)
        fire_on_entering(problem_, batch.decision(i), interval.epoch, batch.state(i),
                         occasion_of(batch[i]));
    }
    if (interval.to == interval.from) continue;
    // The kernels are compiled for one control at a time.
    std::vector<std::vector<PathIndex>> groups(problem_.controls.size());
    for (const PathIndex i : live) groups[batch[i].control].push_back(i);
    for (std::size_t control = 0; control < groups.size(); ++control)
      run_pieces(batch, std::move(groups[control]), control, stage, pieces);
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

Scope Simulator::parameters_of(std::size_t control, const SubInterval& interval) const {
  return problem_.scope(DecisionRef(control, problem_.base_inputs()), {}, interval.time);
}

void Simulator::run_pieces(PathBatch& batch, std::vector<PathIndex> paths, std::size_t control,
                           std::size_t stage, std::span<const SubInterval> pieces) const {
  const std::optional<SsaPlan>& ssa = plans_.at(pieces.front().epoch)[control].ssa;
  while (!pieces.empty() && !paths.empty()) {
    const std::size_t count =
        pieces.size() > 1 && ssa && kind() == SimulatorKind::Ssa
            ? pieces_in_window(*ssa, parameters_of(control, pieces.front()), pieces)
            : 1;
    Segment segment{control, stage, pieces.front(), kInfinity};
    for (const SubInterval& piece : pieces.first(count)) {
      segment.interval.to = piece.to;
      segment.shortest_piece = std::min(segment.shortest_piece, piece.to - piece.from);
    }
    pieces = pieces.subspan(count);
    if (pieces.empty()) return run_segment(batch, std::move(paths), segment);
    run_segment(batch, paths, segment);
    std::erase_if(paths, [&](PathIndex i) { return has_exploded(batch[i]); });
  }
}

Interval Simulator::window_of(const Segment& segment) const {
  const SubInterval& interval = segment.interval;
  const double length = interval.to - interval.from;
  Interval window{interval.from,
                  interval.to,
                  length / kTimedStepsPerInterval,
                  segment.shortest_piece / kTimedStepsPerInterval,
                  segment.shortest_piece / kFlowStepsPerInterval,
                  interval.interior()};
  Row row = species_row(problem_.species.size() + problem_.inputs.size());
  for (const double value : series_rows(problem_.series, interval.from + length / 2))
    window.constants.push_back({row++, value});
  return window;
}

// A kernel's steps are added to `tally` by subtracting the step count before it and adding it
// after.
template <typename Kernel>
void Simulator::run_burst(PathBatch& batch, Members paths, const Segment& segment, double burst,
                          double Path::*tally, const Kernel& kernel) const {
  const SubInterval& interval = segment.interval;
  const bool flows = problem_.flows();
  for (const PathIndex i : paths) {
    Path& path = batch[i];
    const double next_check =
        (std::floor(path.steps / stepping_.max_steps) + 1) * stepping_.max_steps;
    path.pause_at = std::min(std::max(path.steps + burst, stepping_.ssa_steps), next_check);
    if (flows) path.pause_at = std::min(path.pause_at, path.paced_steps + kFlowStepsPerPaceCheck);
    path.*tally -= path.steps;
  }
  // Triggers do not change until the step that stops a path, so the state and the time at which the
  // path starts give their earlier values.
  const bool watches_triggers = problem_.has_watched_events();
  std::vector<double> before;
  std::vector<double> since;
  const auto now = [&](const Path& path) {
    return path.left == 0 ? interval.to : interval.from + (interval.to - interval.from - path.left);
  };
  for (std::size_t i = 0; watches_triggers && i < paths.size(); ++i) {
    before.insert(before.end(), batch.state(paths[i]).begin(), batch.state(paths[i]).end());
    since.push_back(now(batch[paths[i]]));
  }
  LanePool pool(batch, paths, std::max(stepping_.max_steps, stepping_.extended_steps));
  kernel(pool);
  for (const PathIndex i : paths) batch[i].*tally += batch[i].steps;
  if (const auto faulty = pool.fault()) explain_fault(batch, *faulty, segment);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    Path& path = batch[paths[i]];
    const std::span<double> state = batch.state(paths[i]);
    if (is_past_limit(state)) {
      path.cost = limits::kExplosionCost;
      continue;
    }
    if (watches_triggers) {
      fire_after_move(problem_, batch.decision(paths[i]), interval.time,
                      {&before[i * state.size()], state.size()}, state,
                      occasion_of(path, {{since[i], now(path)}}));
    }
    if (path.left == 0) continue;
    check_steps(batch, paths[i], segment);
    if (flows) check_pace(batch, paths[i], segment);
  }
}

void Simulator::run_segment(PathBatch& batch, std::vector<PathIndex> pending,
                            const Segment& segment) const {
  const SubInterval& interval = segment.interval;
  const Plans& plans = plans_.at(interval.epoch)[segment.control];
  const Interval window = window_of(segment);
  Interval bounded = window;
  const bool can_thin =
      plans.ssa && (plans.ssa->time_terms.empty() ||
                    enclose_terms(plans.ssa->time_terms, parameters_of(segment.control, interval),
                                  window.interior, bounded.constants));
  const auto run_exactly = [&](LanePool& pool) {
    if (plans.sparse) return run_sparse_ssa(*plans.sparse, window, pool);
    if (can_thin) return run_ssa(*plans.ssa, bounded, pool);
    run_flow(plans.flow.value(), window, pool);
  };
  const auto has_arrived = [&](PathIndex i) { return batch[i].left == 0; };
  for (const PathIndex i : pending) {
    Path& path = batch[i];
    path.paced_left = path.left = interval.to - interval.from;
    path.paced_steps = path.steps;
    path.hazard = 0;
  }
  std::vector<PathIndex> leaping;
  while (!pending.empty()) {
    leaping.clear();
    std::copy_if(pending.begin(), pending.end(), std::back_inserter(leaping),
                 [&](PathIndex i) { return batch[i].steps >= stepping_.ssa_steps; });
    if (!leaping.empty()) {
      run_burst(batch, leaping, segment, kInfinity, &Path::leaps,
                [&](LanePool& pool) { run_leaps(plans.leaping.value(), window, pool); });
      std::erase_if(pending, has_arrived);
    }
    run_burst(batch, pending, segment, kSsaEventsBetweenLeaps, &Path::events, run_exactly);
    std::erase_if(pending, has_arrived);
  }
}

void Simulator::check_pace(PathBatch& batch, PathIndex index, const Segment& segment) const {
  Path& path = batch[index];
  if (path.steps < path.paced_steps + kFlowStepsPerPaceCheck) return;
  const SubInterval& interval = segment.interval;
  const double now = interval.to - path.left;
  const double covered = path.paced_left - path.left;
  if (covered < kMinFlowShare * interval.to &&
      covered * total_propensity(problem_, batch.decision(index), batch.state(index),
                                 interval.rate_time(problem_, now)) <
          kFewJumps) {
    refuse(
        problem_.where,
        "a trajectory makes no progress at t={:g} in the state {}. An event is triggered again and "
        "again, or a derivative switches back and forth or is stiff; give the switch a margin",
        now, problem_.describe(batch.state(index)));
  }
  path.paced_steps = path.steps;
  path.paced_left = path.left;
}

// A rate that has fallen well below the stage's mean may go on falling, so it predicts nothing.
void Simulator::check_steps(const PathBatch& batch, PathIndex index, const Segment& segment) const {
  const Path& path = batch[index];
  if (path.steps < stepping_.max_steps) return;
  const std::vector<double>& times = problem_.horizon.times;
  const double now = segment.interval.to - path.left;
  const double rate = total_propensity(problem_, batch.decision(index), batch.state(index),
                                       segment.interval.rate_time(problem_, now));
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
  const double time = interval.rate_time(problem_, now);
  total_propensity(problem_, decision, state, time);
  for (const Species& variable : problem_.variables())
    slope_of(problem_, variable, decision, state, time);
  if (!std::isfinite(path.running)) {
    running_cost(problem_, decision, state,
                 problem_.costs.running.uses(Op::Time) ? now : interval.time);
    refuse(problem_.costs.running.where(),
           "the running cost {} is not finite between t={:g} and t={:g} in the state {}",
           quote(problem_.costs.running.text()), interval.from, interval.to,
           problem_.describe(state));
  }
  std::string_view advice;
  if (!problem_.variables().empty()) {
    advice = ". A stiff derivative takes many steps too";
  } else if (!stepping_.may_leap() && !problem_.forbids_leaps()) {
    advice = ", or try --simulator tau";
  }
  throw StepLimit(
      fmt::format(
          "{}: a trajectory passed the limit of {:.0f} steps in one stage, at t={:g} in the "
          "state {}. If a population explodes, check its rates or give it a 'max'; "
          "otherwise raise simulator.max_steps{}",
          problem_.where, stepping_.max_steps, now, problem_.describe(state), advice),
      index, now);
}

}  // namespace jumpctl::core
