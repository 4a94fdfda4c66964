#include "solve/exact/box_stages.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/events.hpp"
#include "model/laws.hpp"

namespace jumpctl::core {
namespace {

/// The two points of Gauss's rule lie this share of an interval from its middle.
constexpr double kGaussOffset = std::numbers::inv_sqrt3 / 2;

/// Cuts a sub-interval into pieces on which a time-dependent running cost can be taken as linear in
/// time. A piece is halved while the rules of Gauss and Simpson disagree on it in some sample
/// states.
std::vector<double> linear_pieces(const Problem& problem, const StateSet& states,
                                  std::size_t control, const SubInterval& interval) {
  // Testing every state would be slow. An odd number, evenly spaced, includes both corners of the
  // box and the middle of its list.
  constexpr std::size_t kSampleStates = 17;
  // On one long piece both rules could step over a pulse, and agree by accident.
  constexpr double kMinPieces = 8;
  // A piece's quadrature error may be this share of the largest cost times the sub-interval's
  // length.
  constexpr double kTolerance = 1e-8;
  // At a step in the cost the rules never agree, so halving ends at this share of the length.
  constexpr double kShortest = 1e-7;
  const double length = interval.to - interval.from;
  const auto is_linear = [&](double from, double to) {
    double largest = 0;
    double error = 0;
    for (std::size_t i = 0; i < kSampleStates; ++i) {
      const auto cost = [&](double share) {
        const Scope scope =
            problem.scope(control, states[i * (states.size() - 1) / (kSampleStates - 1)],
                          std::lerp(from, to, share));
        const double value = problem.costs.running.evaluate(scope);
        largest = std::max(largest, std::fabs(value));
        return value;
      };
      const double simpson = (cost(0) + 4 * cost(0.5) + cost(1)) / 6;
      error = std::max(
          error, std::fabs(simpson - (cost(0.5 - kGaussOffset) + cost(0.5 + kGaussOffset)) / 2));
    }
    return !(error * (to - from) > kTolerance * largest * length);
  };
  std::vector<double> cuts{interval.from};
  std::vector<double> ends{interval.to};
  while (!ends.empty()) {
    const double piece = ends.back() - cuts.back();
    const double middle = cuts.back() + piece / 2;
    const bool is_short =
        piece < kShortest * length || middle == cuts.back() || middle == ends.back();
    // Pieces come from halving, so the factor 1.5 only keeps rounding from forcing one more split.
    if (is_short || (piece < 1.5 * length / kMinPieces && is_linear(cuts.back(), ends.back()))) {
      cuts.push_back(ends.back());
      ends.pop_back();
    } else {
      ends.push_back(middle);
    }
  }
  return cuts;
}

}  // namespace

Numbers BoxStages::tabulate(const std::function<double(State)>& function) const {
  // One state is a single evaluation of a formula, so fewer than this are not sent to other ranks.
  constexpr std::size_t kStatesPerChunk = 4096;
  const auto compute = [&](Range states) {
    Numbers values;
    for (std::size_t i = states.first; i < states.last; ++i)
      values.push_back(function((*box_.states)[i]));
    return values;
  };
  const Range all{0, box_.states->size()};
  return all.size() <= kStatesPerChunk ? compute(all)
                                       : run_.comm.run({.units = all.size(),
                                                        .min_chunk = kStatesPerChunk,
                                                        .compute = compute,
                                                        .quiet = true});
}

Numbers BoxStages::terminal_costs() const {
  const double weight = run_.problem.horizon.weight(run_.stages());
  return tabulate([&](State state) { return weight * terminal_cost(run_.problem, state); });
}

Numbers BoxStages::carry_back(
    std::size_t stage, std::size_t control, Numbers cost_to_go, Boundary boundary,
    const std::function<Numbers(const SubInterval&, Numbers)>& over_interval) const {
  const Problem& problem = run_.problem;
  std::vector<SubInterval> intervals =
      sub_intervals(problem, problem.horizon.times[stage], problem.horizon.times[stage + 1]);
  std::reverse(intervals.begin(), intervals.end());
  for (const SubInterval& interval : intervals) {
    if (interval.to > interval.from) cost_to_go = over_interval(interval, std::move(cost_to_go));
    if (!interval.enters || problem.events.empty()) continue;
    cost_to_go = tabulate([&](State state) {
      std::vector<double> target(state.begin(), state.end());
      fire_on_entering(problem, control, interval.epoch, target);
      if (const auto found = box_.states->find(target)) return cost_to_go[*found];
      return boundary == Boundary::Absorbing
                 ? 0
                 : cost_to_go[box_.states->nearest(target, kInfinity).value()];
    });
  }
  return cost_to_go;
}

Numbers BoxStages::integrate_sub_interval(const SubInterval& interval, std::size_t control,
                                          double weight, Numbers cost_to_go) const {
  const Problem& problem = run_.problem;
  const auto running_at = [&](double time) {
    return tabulate(
        [&](State state) { return weight * running_cost(problem, control, state, time); });
  };
  if (!problem.costs.running.uses(Op::Time)) {
    return uniformizer_.expect(control, interval,
                               {std::move(cost_to_go), running_at(interval.time)},
                               Boundary::Reflecting);
  }
  const std::vector<double> cuts = linear_pieces(problem, *box_.states, control, interval);
  for (std::size_t piece = cuts.size() - 1; piece-- > 0;) {
    const double length = cuts[piece + 1] - cuts[piece];
    const double early = (0.5 - kGaussOffset) * length;
    IntervalCosts costs{std::move(cost_to_go), running_at(cuts[piece] + early),
                        running_at(cuts[piece + 1] - early)};
    for (std::size_t i = 0; i < costs.slope.size(); ++i) {
      costs.slope[i] = (costs.slope[i] - costs.running[i]) / (length - 2 * early);
      costs.running[i] -= early * costs.slope[i];
    }
    cost_to_go =
        uniformizer_.expect(control, {cuts[piece], cuts[piece + 1], interval.epoch, interval.time},
                            costs, Boundary::Reflecting);
  }
  return cost_to_go;
}

Numbers BoxStages::q_of(std::size_t stage, std::size_t control, const Numbers& cost_to_go) const {
  const Problem& problem = run_.problem;
  Numbers q = carry_back(stage, control, cost_to_go, Boundary::Reflecting,
                         [&](const SubInterval& interval, Numbers later) {
                           return integrate_sub_interval(
                               interval, control, problem.horizon.weight(stage), std::move(later));
                         });
  if (problem.costs.stage.is_zero()) return q;
  const Numbers entry = tabulate([&](State state) {
    return stage_cost(problem, control, state, problem.horizon.times[stage]);
  });
  for (std::size_t i = 0; i < q.size(); ++i) q[i] += problem.horizon.weight(stage) * entry[i];
  return q;
}

QValues BoxStages::backup(std::size_t stage, const Numbers& cost_to_go) const {
  const Numbers zeros(cost_to_go.size() * run_.controls());
  QValues values{run_.controls(), zeros, zeros};
  for (std::size_t control = 0; control < run_.controls(); ++control) {
    const Numbers q = q_of(stage, control, cost_to_go);
    for (std::size_t i = 0; i < q.size(); ++i) values.row(i)[control] = q[i];
  }
  return values;
}

double BoxStages::exit_probability(const Policy& policy) const {
  if (std::find(box_.open_sides.begin(), box_.open_sides.end(), true) == box_.open_sides.end())
    return 0;
  const Horizon& horizon = run_.problem.horizon;
  const double decay = horizon.infinite ? horizon.weight(1) : 1;
  // An infinite horizon is cut at the weight 1e-6, so its first half leaves out only 1e-3.
  const std::size_t stages = horizon.infinite ? (run_.stages() + 1) / 2 : run_.stages();
  const std::size_t start = box_.states->find(run_.problem.start()).value();
  Numbers exits(box_.states->size());
  for (std::size_t stage = stages; stage-- > 0;) {
    run_.progress().step("exit probability, stage", stages - 1 - stage, stages);
    const std::vector<std::uint32_t>& controls = policy.table(stage).policy;
    Numbers survival = exits;
    for (double& probability : survival) probability = 1 - decay * probability;
    for (std::uint32_t control = 0; control < run_.controls(); ++control) {
      if (stage == 0 ? controls[start] != control
                     : std::find(controls.begin(), controls.end(), control) == controls.end())
        continue;
      const Numbers stays = carry_back(
          stage, control, survival, Boundary::Absorbing,
          [&](const SubInterval& interval, Numbers later) {
            return uniformizer_.expect(control, interval, {std::move(later)}, Boundary::Absorbing);
          });
      for (std::size_t i = 0; i < exits.size(); ++i) {
        if (controls[i] == control) exits[i] = 1 - stays[i];
      }
    }
  }
  return std::clamp(exits[start], 0.0, 1.0);
}

}  // namespace jumpctl::core
