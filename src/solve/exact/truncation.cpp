#include "solve/exact/truncation.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "model/constraints.hpp"
#include "model/cost_steps.hpp"
#include "solve/box/moves.hpp"
#include "solve/exact/cost_pieces.hpp"

namespace jumpctl::core {

namespace {

/// Marks the states in the `queue`, and all that the jumps of the `matrix` lead to from them.
void mark_reachable(const RateMatrix& matrix, std::vector<std::size_t> queue,
                    std::vector<bool>& marked) {
  while (!queue.empty()) {
    const std::size_t state = queue.back();
    queue.pop_back();
    if (marked[state]) continue;
    marked[state] = true;
    for (const RateMatrix::Jump& jump : matrix.row(state)) queue.push_back(jump.target);
  }
}

}  // namespace

Truncation::Truncation(const Run& run, TruncatedStates definition)
    : run_(run), definition_(std::move(definition)), chains_(run.controls()) {}

bool Truncation::is_closed() const {
  Moves moves(run_.problem);
  bool closed = true;
  // The largest counts come last, and are the likeliest to have an exit.
  for (std::size_t i = states().size(); closed && i-- > 0;) {
    moves.for_each(states()[i], [&](std::size_t /*control*/, double /*firings*/, State target) {
      closed = closed && states().find(target);
    });
  }
  return closed;
}

Truncation::Chain& Truncation::chain(std::size_t control, const SubInterval& interval) {
  std::optional<Chain>& chain = chains_[control];
  if (chain && chain->epoch == interval.epoch) return *chain;
  const Problem& problem = run_.problem;
  chain.reset();
  chain.emplace(Chain{interval.epoch, {run_, {run_, states(), control, interval.time}}});
  for (std::size_t i = 0; !problem.costs.running.uses(Op::Time) && i < states().size(); ++i)
    chain->running.push_back(running_cost(problem, control, states()[i], interval.time));
  return *chain;
}

std::vector<SubInterval> Truncation::intervals_of(std::size_t stage) const {
  const std::vector<double>& times = run_.problem.horizon.times;
  return sub_intervals(run_.problem, times[stage], times[stage + 1]);
}

double Truncation::price_of_pass() {
  // Each stage that is priced may need its own generators, so a few stand for all.
  constexpr std::size_t kPricedStages = 4;
  // A cost that is not steady takes at least this many pieces.
  constexpr double kPieces = 8;
  // Copying the vectors of a state, and evaluating its costs, beside the integration.
  constexpr double kSecondsPerState = 5e-8;
  const Horizon& horizon = run_.problem.horizon;
  const std::size_t priced = horizon.infinite ? 1 : std::min(run_.stages(), kPricedStages);
  double price = 0;
  for (std::size_t i = 0; i < priced; ++i) {
    for (const SubInterval& interval :
         intervals_of(horizon.infinite ? 0 : i * run_.stages() / priced)) {
      for (std::size_t control = 0; control < run_.controls() && interval.to > interval.from;
           ++control) {
        const double pieces = is_cost_steady(run_.problem, control, interval) ? 1 : kPieces;
        price += pieces *
                 (chain(control, interval).equations.price((interval.to - interval.from) / pieces) +
                  kSecondsPerState * static_cast<double>(states().size()));
      }
    }
  }
  const std::size_t stages =
      horizon.infinite ? std::min(run_.stages(), kUsualBackups) : run_.stages();
  return price * static_cast<double>(stages) / static_cast<double>(priced);
}

std::size_t Truncation::ranks_used() {
  const std::vector<SubInterval> intervals = intervals_of(0);
  const SubInterval& lasting = *std::ranges::find_if(
      intervals, [](const SubInterval& interval) { return interval.to > interval.from; });
  return Slab::ranks_used(run_.comm.size(), states().size(),
                          chain(0, lasting).equations.generator().bandwidth);
}

Numbers Truncation::tabulate(const std::function<double(State)>& function) const {
  // One state is a single evaluation of a formula, so fewer than this are not sent to other ranks.
  constexpr std::size_t kStatesPerChunk = 4096;
  const auto compute = [&](Range rows) {
    Numbers values;
    for (std::size_t i = rows.first; i < rows.last; ++i) values.push_back(function(states()[i]));
    return values;
  };
  const Range all{0, states().size()};
  return all.size() <= kStatesPerChunk ? compute(all)
                                       : run_.comm.run({.units = all.size(),
                                                        .min_chunk = kStatesPerChunk,
                                                        .compute = compute,
                                                        .quiet = true});
}

Numbers Truncation::terminal_costs() const {
  const double weight = run_.problem.horizon.weight(run_.stages());
  return tabulate([&](State state) { return weight * terminal_cost(run_.problem, state); });
}

std::vector<double> Truncation::after_entering(std::size_t control, const SubInterval& interval,
                                               State state) const {
  std::vector<double> target(state.begin(), state.end());
  fire_on_entering(run_.problem, control, interval.epoch, target);
  return target;
}

Numbers Truncation::integrate(const SubInterval& interval, std::size_t control, double weight,
                              Numbers cost_to_go, ExitCost exit_cost) {
  Chain& current = chain(control, interval);
  const auto running_at = [&](double time) {
    Numbers running = current.running;
    if (running.empty())
      running =
          tabulate([&](State state) { return running_cost(run_.problem, control, state, time); });
    for (double& cost : running) cost *= weight;
    return running;
  };
  const auto solve = [&](double length, IntervalCosts costs) {
    for (const Generator::Exit& exit : current.equations.generator().exits)
      costs.running[exit.from] += exit.rate * exit_cost.value_or(0);
    return current.equations.backward(length, costs,
                                      exit_cost ? Boundary::Absorbing : Boundary::Reflecting);
  };
  if (is_cost_steady(run_.problem, control, interval)) {
    return solve(interval.to - interval.from,
                 {std::move(cost_to_go), running_at((interval.from + interval.to) / 2)});
  }
  const std::vector<double> cuts = linear_pieces(run_.problem, states(), control, interval);
  for (std::size_t piece = cuts.size() - 1; piece-- > 0;) {
    const double length = cuts[piece + 1] - cuts[piece];
    const double early = (0.5 - kGaussOffset) * length;
    IntervalCosts costs{std::move(cost_to_go), running_at(cuts[piece] + early),
                        running_at(cuts[piece + 1] - early)};
    for (std::size_t i = 0; i < costs.slope.size(); ++i) {
      costs.slope[i] = (costs.slope[i] - costs.running[i]) / (length - 2 * early);
      costs.running[i] -= early * costs.slope[i];
    }
    cost_to_go = solve(length, std::move(costs));
  }
  return cost_to_go;
}

Numbers Truncation::q_of(std::size_t stage, std::size_t control, Numbers cost_to_go,
                         ExitCost exit_cost) {
  const Problem& problem = run_.problem;
  const double weight = problem.horizon.weight(stage);
  std::vector<SubInterval> intervals = intervals_of(stage);
  std::reverse(intervals.begin(), intervals.end());
  for (const SubInterval& interval : intervals) {
    if (interval.to > interval.from)
      cost_to_go = integrate(interval, control, weight, std::move(cost_to_go), exit_cost);
    if (!interval.enters || problem.events.empty()) continue;
    cost_to_go = tabulate([&](State state) {
      const std::vector<double> target = after_entering(control, interval, state);
      if (const auto found = states().find(target)) return cost_to_go[*found];
      return exit_cost ? *exit_cost : cost_to_go[states().nearest(target, kInfinity).value()];
    });
  }
  if (problem.costs.stage.is_zero()) return cost_to_go;
  const Numbers entry = tabulate([&](State state) {
    return allows(problem, control, stage, state)
               ? stage_cost(problem, control, state, problem.horizon.times[stage])
               : 0;
  });
  for (std::size_t i = 0; i < entry.size(); ++i) cost_to_go[i] += weight * entry[i];
  return cost_to_go;
}

// An explosion is possible from the states that can reach an exit by which its species rises.
std::vector<bool> Truncation::can_explode(std::size_t stage, std::size_t control) {
  std::vector<bool> marked(states().size());
  for (const auto& [explosive, species] : definition_.explosions) {
    for (const SubInterval& interval : intervals_of(stage)) {
      if (explosive != control || interval.to == interval.from) continue;
      const Generator& generator = chain(control, interval).equations.generator();

      std::vector<std::size_t> queue;
      for (const Generator::Exit& exit : generator.exits) {
        if (exit.target[species] > states()[exit.from][species]) queue.push_back(exit.from);
      }
      mark_reachable(generator.matrix.transposed(), std::move(queue), marked);
    }
  }
  return marked;
}

const std::vector<bool>& Truncation::allowed(std::size_t stage, std::size_t control) {
  const Problem& problem = run_.problem;
  const bool is_timed = problem.epochs.size() > 1 ||
                        std::ranges::any_of(problem.constraints, [](const Formula& constraint) {
                          return constraint.value.uses(Op::Time);
                        });
  if (allowed_.empty() || (is_timed && stage != allowed_stage_)) {
    allowed_stage_ = stage;
    allowed_.assign(run_.controls(), std::vector<bool>(states().size(), true));
    for (std::size_t u = 0; u < allowed_.size() && !problem.constraints.empty(); ++u) {
      for (std::size_t i = 0; i < states().size(); ++i)
        allowed_[u][i] = allows(problem, u, stage, states()[i]);
    }
  }
  return allowed_[control];
}

QValues Truncation::backup(std::size_t stage, const Numbers& cost_to_go, ExitCost exit_cost) {
  const std::size_t controls = run_.controls();
  const Numbers zeros(cost_to_go.size() * controls);
  QValues values{controls, zeros, zeros};
  std::vector<std::vector<bool>> explodes;
  for (std::size_t control = 0; control < controls; ++control) {
    const Numbers q = q_of(stage, control, cost_to_go, exit_cost);
    for (std::size_t i = 0; i < q.size(); ++i) values.row(i)[control] = q[i];
    if (!definition_.explosions.empty()) explodes.push_back(can_explode(stage, control));
    if (!run_.problem.horizon.infinite)
      run_.progress().advance(static_cast<double>(control + 1) / static_cast<double>(controls));
  }
  if (explodes.empty() && run_.problem.constraints.empty()) return values;
  // A forbidden control is worse than one that explodes, and only the least bad keep their values.
  allowed(stage, 0);
  std::vector<int> faults(controls);
  for (std::size_t i = 0; i < cost_to_go.size(); ++i) {
    for (std::size_t control = 0; control < controls; ++control)
      faults[control] =
          allowed_[control][i] ? static_cast<int>(!explodes.empty() && explodes[control][i]) : 2;
    const int least = std::ranges::min(faults);
    for (std::size_t control = 0; control < controls; ++control) {
      if (faults[control] > least) values.row(i)[control] = limits::kExplosionCost;
    }
  }
  return values;
}

Numbers Truncation::enter_forward(const SubInterval& interval, std::size_t control,
                                  const Numbers& distribution, const OutflowSink& sink) const {
  Numbers after(distribution.size());
  std::deque<std::vector<double>> targets;
  std::vector<Outflow> outflows;
  for (std::size_t i = 0; i < distribution.size(); ++i) {
    if (distribution[i] == 0) continue;
    std::vector<double> target = after_entering(control, interval, states()[i]);
    if (const auto found = states().find(target)) {
      after[*found] += distribution[i];
    } else {
      outflows.push_back({targets.emplace_back(std::move(target)), distribution[i]});
    }
  }
  // The time must lie in the epoch that was entered, so that its events do not fire again.
  if (sink)
    sink(interval.to > interval.from ? std::nextafter(interval.from, kInfinity) : interval.from,
         outflows);
  return after;
}

std::vector<bool> Truncation::reach_forward(std::size_t stage, std::size_t control,
                                            std::vector<bool> marked) {
  for (const SubInterval& interval : intervals_of(stage)) {
    std::vector<std::size_t> queue;
    for (std::size_t i = 0; i < marked.size(); ++i) {
      if (!marked[i]) continue;
      marked[i] = false;
      const std::optional<std::size_t> entered =
          interval.enters ? states().find(after_entering(control, interval, states()[i])) : i;
      if (entered) queue.push_back(*entered);
    }
    if (interval.to > interval.from) {
      mark_reachable(chain(control, interval).equations.generator().matrix, std::move(queue),
                     marked);
    } else {
      for (const std::size_t state : queue) marked[state] = true;
    }
  }
  return marked;
}

Numbers Truncation::carry_forward(std::size_t stage, std::size_t control, Numbers distribution,
                                  std::size_t slices, const OutflowSink& sink) {
  for (const SubInterval& interval : intervals_of(stage)) {
    if (interval.enters && !run_.problem.events.empty())
      distribution = enter_forward(interval, control, distribution, sink);
    const double length = interval.to - interval.from;
    const double count =
        std::ceil(static_cast<double>(slices) * length / run_.problem.horizon.length(stage));
    for (std::size_t slice = 0; slice < static_cast<std::size_t>(count); ++slice) {
      Kolmogorov& equations = chain(control, interval).equations;
      Occupation occupation = equations.forward(length / count, distribution);
      distribution = std::move(occupation.at_end);
      if (!sink) continue;
      std::vector<Outflow> outflows;
      for (const Generator::Exit& exit : equations.generator().exits)
        outflows.push_back({exit.target, exit.rate * occupation.time[exit.from]});
      sink(interval.from + (static_cast<double>(slice) + 0.5) * length / count, outflows);
    }
  }
  return distribution;
}

}  // namespace jumpctl::core
