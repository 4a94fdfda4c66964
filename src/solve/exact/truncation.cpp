#include "solve/exact/truncation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/constraints.hpp"
#include "model/time_cuts.hpp"
#include "solve/box/moves.hpp"
#include "solve/exact/price.hpp"
#include "solve/exact/step_doubling.hpp"

namespace jumpctl::core {

std::vector<Controls> in_batches(const Controls& controls) {
  // This must not depend on the cores, since a resumed run has to meet the same jobs.
  constexpr std::size_t kBatch = 64;
  std::vector<Controls> batches;
  for (std::size_t i = 0; i < controls.size(); ++i) {
    if (i % kBatch == 0) batches.emplace_back();
    batches.back().push_back(controls[i]);
  }
  return batches;
}

Truncation::Truncation(const Run& run, TruncatedStates definition)
    : run_(run),
      definition_(std::move(definition)),
      domain_(run.comm, {states().counts(), jump_radii(run.problem)}, run.controls()),
      regimes_(run.controls()) {}

Controls Truncation::all_controls() const {
  Controls controls(run_.controls());
  std::iota(controls.begin(), controls.end(), 0);
  return controls;
}

Controls Truncation::controls_where(const std::function<bool(std::size_t)>& holds) const {
  Controls controls = all_controls();
  Numbers marks;
  for (const std::size_t control : controls) marks.push_back(holds(control) ? 1 : 0);
  marks = run_.comm.maximum(marks);
  std::erase_if(controls, [&](std::size_t control) { return marks[control] == 0; });
  return controls;
}

bool Truncation::is_closed() const {
  Moves moves(run_.problem);
  bool closed = true;
  // The largest counts come last, and are the likeliest to have an exit.
  for (std::size_t i = domain_.own().size(); closed && i-- > 0;) {
    moves.for_each(states()[domain_.own()[i]],
                   [&](std::size_t /*control*/, double /*firings*/, State target) {
                     closed = closed && states().find(target);
                   });
  }
  return run_.comm.maximum({closed ? 0.0 : 1.0}).front() == 0;
}

std::vector<Chain*> Truncation::chains(const Controls& controls, const SubInterval& interval) {
  return chains(controls,
                Blend{interval.rate_time(run_.problem, (interval.from + interval.to) / 2)});
}

std::vector<Chain*> Truncation::chains(const Controls& controls, Blend time) {
  std::vector<Chain*> all;
  std::vector<Chain*> fresh;
  for (const std::size_t control : controls) {
    std::optional<Regime>& regime = regimes_[control];
    if (!regime || regime->chain.time() != time) {
      regime.emplace(Regime{{run_, states(), domain_, control, time}});
      fresh.push_back(&regime->chain);
      if (!run_.problem.costs.running.uses(Op::Time)) {
        regime->running = tabulate(
            [&](State state) { return running_cost(run_.problem, control, state, time.near); });
      }
    }
    all.push_back(&regime->chain);
  }
  Chain::list_jumps(fresh);
  return all;
}

const Generator& Truncation::whole_generator(std::size_t control, const SubInterval& interval) {
  return chains({control}, interval).front()->whole();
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
  const std::size_t priced = horizon.is_infinite() ? 1 : std::min(run_.stages(), kPricedStages);
  double price = 0;
  for (std::size_t i = 0; i < priced; ++i) {
    for (const SubInterval& interval :
         intervals_of(horizon.is_infinite() ? 0 : i * run_.stages() / priced)) {
      if (interval.to == interval.from) continue;
      for (const Chain* chain : chains(all_controls(), interval)) {
        if (run_.problem.follows_time) {
          price +=
              price_of_following_time(run_.problem, chain->shape(), interval.to - interval.from);
          continue;
        }
        const double pieces =
            is_cost_steady(run_.problem, chain->control(), interval) ? 1 : kPieces;
        price +=
            pieces * (price_of_integration(chain->shape(), (interval.to - interval.from) / pieces) +
                      kSecondsPerState * static_cast<double>(states().size()));
      }
    }
  }
  const std::size_t stages =
      horizon.is_infinite() ? std::min(run_.stages(), kUsualBackups) : run_.stages();
  return price * static_cast<double>(stages) / static_cast<double>(priced);
}

Numbers Truncation::tabulate(const std::function<double(State)>& function) const {
  return domain_.tabulate([&](std::size_t state) { return function(states()[state]); });
}

Numbers Truncation::terminal_costs() const {
  const double weight = run_.problem.horizon.weight(run_.stages());
  return tabulate([&](State state) { return weight * terminal_cost(run_.problem, state); });
}

Truncation::Shift Truncation::entering(std::size_t control, const SubInterval& interval) const {
  return [this, control, epoch = interval.epoch](State state) {
    std::vector<double> target(state.begin(), state.end());
    fire_on_entering(run_.problem, control, epoch, target);
    return target;
  };
}

// A forbidden decision is never taken, and its impulse need not make sense.
Truncation::Shift Truncation::impulse(std::size_t control, std::size_t stage) const {
  return [this, control, stage](State state) {
    return allows(run_.problem, control, stage, state)
               ? after_impulse(run_.problem, control, stage, state)
               : std::vector(state.begin(), state.end());
  };
}

Numbers Truncation::running_costs(std::size_t control, double time, double weight) const {
  Numbers running =
      run_.problem.costs.running.uses(Op::Time)
          ? tabulate([&](State state) { return running_cost(run_.problem, control, state, time); })
          : regimes_[control].value().running;
  for (double& cost : running) cost *= weight;
  return running;
}

std::vector<Numbers> Truncation::solve(std::vector<Integration> integrations, double length,
                                       ExitCost exit_cost) {
  for (auto& [chain, costs] : integrations) {
    for (const Generator::Exit& exit : chain->exits())
      costs.running[exit.from] += exit.rate * exit_cost.value_or(0);
  }
  return solve_backward(run_, domain_, std::move(integrations), length,
                        exit_cost ? Boundary::Absorbing : Boundary::Reflecting);
}

void Truncation::integrate(const SubInterval& interval, const Controls& controls, double weight,
                           std::vector<Numbers>& costs, ExitCost exit_cost) {
  if (run_.problem.follows_time) {
    for (std::size_t i = 0; i < controls.size(); ++i)
      costs[i] = integrate_following_time(interval, controls[i], weight, costs[i], exit_cost);
    return;
  }
  const std::vector<Chain*> all = chains(controls, interval);
  std::vector<Integration> steady;
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (is_cost_steady(run_.problem, controls[i], interval)) {
      steady.push_back({all[i],
                        {std::move(costs[i]),
                         running_costs(controls[i], (interval.from + interval.to) / 2, weight)}});
      places.push_back(i);
    } else {
      costs[i] = integrate_unsteady(interval, *all[i], weight, std::move(costs[i]), exit_cost);
    }
  }
  std::vector<Numbers> solved = solve(std::move(steady), interval.to - interval.from, exit_cost);
  for (std::size_t i = 0; i < places.size(); ++i) costs[places[i]] = std::move(solved[i]);
}

Numbers Truncation::integrate_unsteady(const SubInterval& interval, Chain& chain, double weight,
                                       Numbers cost_to_go, ExitCost exit_cost) {
  const std::vector<double> cuts = linear_pieces(run_.problem, states(), chain.control(), interval);
  for (std::size_t piece = cuts.size() - 1; piece-- > 0;) {
    const double length = cuts[piece + 1] - cuts[piece];
    const double early = (0.5 - kGaussOffset) * length;
    IntervalCosts costs{std::move(cost_to_go),
                        running_costs(chain.control(), cuts[piece] + early, weight),
                        running_costs(chain.control(), cuts[piece + 1] - early, weight)};
    for (std::size_t i = 0; i < costs.slope.size(); ++i) {
      costs.slope[i] = (costs.slope[i] - costs.running[i]) / (length - 2 * early);
      costs.running[i] -= early * costs.slope[i];
    }
    cost_to_go = std::move(solve({{&chain, std::move(costs)}}, length, exit_cost).front());
  }
  return cost_to_go;
}

Numbers Truncation::integrate_following_time(const SubInterval& interval, std::size_t control,
                                             double weight, const Numbers& cost_to_go,
                                             ExitCost exit_cost) {
  const auto step = [&](double from, double to, Numbers values) {
    const auto [first, second] = Blend::halves_of(from, to);
    for (const Blend half : {second, first}) {
      Chain* chain = chains({control}, half).front();
      Numbers running = tabulate([&](State state) {
        return weight * half.of([&](double time) {
          return running_cost(run_.problem, control, state, time);
        });
      });
      values = std::move(
          solve({{chain, {std::move(values), std::move(running)}}}, (to - from) / 2, exit_cost)
              .front());
    }
    return values;
  };
  return integrate_by_doubling(run_.comm, step, interval.from, interval.to, cost_to_go);
}

// A shift may lead to any state, so this and `move_forward` take the whole vector for a moment.
Numbers Truncation::move_backward(const Shift& shift, const Numbers& cost_to_go,
                                  ExitCost exit_cost) const {
  const Numbers whole = domain_.whole_of(cost_to_go);
  return tabulate([&](State state) {
    const std::vector<double> target = shift(state);
    if (const auto found = states().find(target)) return whole[*found];
    return exit_cost ? *exit_cost : whole[states().nearest(target, kInfinity).value()];
  });
}

std::vector<Numbers> Truncation::q_of(std::size_t stage, const Controls& controls,
                                      const Numbers& cost_to_go, ExitCost exit_cost) {
  const Problem& problem = run_.problem;
  const double weight = problem.horizon.weight(stage);
  std::vector<Numbers> costs(controls.size(), cost_to_go);
  std::vector<SubInterval> intervals = intervals_of(stage);
  std::reverse(intervals.begin(), intervals.end());
  for (const SubInterval& interval : intervals) {
    if (interval.to > interval.from) integrate(interval, controls, weight, costs, exit_cost);
    for (std::size_t i = 0; i < costs.size() && interval.enters && !problem.events.empty(); ++i)
      costs[i] = move_backward(entering(controls[i], interval), costs[i], exit_cost);
  }
  for (std::size_t i = 0; i < costs.size() && !problem.impulse.empty(); ++i)
    costs[i] = move_backward(impulse(controls[i], stage), costs[i], exit_cost);
  for (std::size_t i = 0; i < costs.size() && !problem.costs.stage.is_zero(); ++i) {
    const Numbers entry = tabulate([&](State state) {
      return allows(problem, controls[i], stage, state)
                 ? stage_cost(problem, controls[i], state, problem.horizon.times[stage])
                 : 0;
    });
    for (std::size_t place = 0; place < entry.size(); ++place)
      costs[i][place] += weight * entry[place];
  }
  return costs;
}

const std::vector<bool>& Truncation::allowed(std::size_t stage, std::size_t control) {
  const Problem& problem = run_.problem;
  if (allowed_.empty() || (stage != allowed_stage_ && !has_stages_alike(problem))) {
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
  QValues values{run_.controls(), Numbers(cost_to_go.size() * run_.controls())};
  for (const Controls& batch : in_batches(all_controls())) {
    const std::vector<Numbers> q = q_of(stage, batch, cost_to_go, exit_cost);
    for (std::size_t i = 0; i < batch.size(); ++i) {
      for (std::size_t place = 0; place < q[i].size(); ++place)
        values.row(place)[batch[i]] = q[i][place];
    }
  }
  if (!definition_.explosions.empty() || !run_.problem.constraints.empty())
    rule_out_faults(stage, values);
  return values;
}

// A forbidden control is worse than one that explodes, and only the least bad keep their values.
void Truncation::rule_out_faults(std::size_t stage, QValues& values) {
  std::vector<std::vector<bool>> explodes;
  for (std::size_t control = 0; control < values.controls; ++control)
    explodes.push_back(can_explode(stage, control));
  allowed(stage, 0);
  std::vector<int> faults(values.controls);
  for (std::size_t place = 0; place < domain_.own().size(); ++place) {
    const std::size_t state = domain_.own()[place];
    for (std::size_t control = 0; control < values.controls; ++control)
      faults[control] = allowed_[control][state] ? static_cast<int>(explodes[control][state]) : 2;
    const int least = std::ranges::min(faults);
    for (std::size_t control = 0; control < values.controls; ++control) {
      if (faults[control] > least) values.row(place)[control] = limits::kExplosionCost;
    }
  }
}

}  // namespace jumpctl::core
