// Where paths can go and where they leave the set, by carrying marks and distributions forward.
#include <algorithm>
#include <cmath>
#include <deque>

#include "solve/exact/truncation.hpp"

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

// An explosion is possible from the states that can reach an exit by which its species rises.
std::vector<bool> Truncation::can_explode(std::size_t stage, std::size_t control) {
  std::vector<bool> marked(states().size());
  for (const auto& [explosive, species] : definition_.explosions) {
    for (const SubInterval& interval : intervals_of(stage)) {
      if (explosive != control || interval.to == interval.from) continue;
      const Generator& generator = whole_generator(control, interval);

      std::vector<std::size_t> queue;
      for (const Generator::Exit& exit : generator.exits) {
        if (exit.target[species] > states()[exit.from][species]) queue.push_back(exit.from);
      }
      mark_reachable(generator.matrix.transposed(), std::move(queue), marked);
    }
  }
  if (run_.problem.impulse.empty() || std::ranges::count(marked, true) == 0) return marked;
  const Shift shift = impulse(control, stage);
  std::vector<bool> before(marked.size());
  for (std::size_t i = 0; i < marked.size(); ++i)
    before[i] = marked[states().nearest(shift(states()[i]), kInfinity).value()];
  return before;
}

Numbers Truncation::move_forward(const Shift& shift, std::size_t control, double time,
                                 const Numbers& part, const OutflowSink& sink) const {
  const Numbers distribution = domain_.whole_of(part);
  Numbers after(distribution.size());
  std::deque<std::vector<double>> targets;
  std::vector<Outflow> outflows;
  for (std::size_t i = 0; i < distribution.size(); ++i) {
    if (distribution[i] == 0) continue;
    std::vector<double> target = shift(states()[i]);
    if (const auto found = states().find(target)) {
      after[*found] += distribution[i];
    } else {
      outflows.push_back({targets.emplace_back(std::move(target)), distribution[i]});
    }
  }
  if (sink) sink(control, time, outflows);
  return domain_.part_of(after);
}

std::vector<bool> Truncation::move_marks(const Shift& shift,
                                         const std::vector<bool>& marked) const {
  std::vector<bool> after(marked.size());
  for (std::size_t i = 0; i < marked.size(); ++i) {
    if (!marked[i]) continue;
    if (const auto target = states().find(shift(states()[i]))) after[*target] = true;
  }
  return after;
}

std::vector<bool> Truncation::reach_forward(std::size_t stage, std::size_t control,
                                            std::vector<bool> marked) {
  if (!run_.problem.impulse.empty()) marked = move_marks(impulse(control, stage), marked);
  for (const SubInterval& interval : intervals_of(stage)) {
    if (interval.enters) marked = move_marks(entering(control, interval), marked);
    if (interval.to == interval.from) continue;
    std::vector<std::size_t> queue;
    for (std::size_t i = 0; i < marked.size(); ++i) {
      if (marked[i]) queue.push_back(i);
    }
    marked.assign(marked.size(), false);
    mark_reachable(whole_generator(control, interval).matrix, std::move(queue), marked);
  }
  return marked;
}

// Every rank gets all exits, in the order of the states that they leave.
void Truncation::report_exits(const Chain& chain, const Numbers& time_spent, double time,
                              const OutflowSink& sink) const {
  Numbers own;
  for (const auto& [from, rate, target] : chain.exits()) {
    append(own, {}, {static_cast<double>(domain_.own()[from]), rate * time_spent[from]});
    append(own, {}, target);
  }
  const Numbers all = run_.comm.concatenate(own);
  std::vector<const double*> rows;
  for (std::size_t i = 0; i < all.size(); i += 2 + run_.species()) rows.push_back(&all[i]);
  std::ranges::stable_sort(rows, {}, [](const double* row) { return row[0]; });
  std::vector<Outflow> outflows;
  outflows.reserve(rows.size());
  for (const double* row : rows) outflows.push_back({{row + 2, run_.species()}, row[1]});
  sink(chain.control(), time, outflows);
}

std::vector<Numbers> Truncation::carry_forward(std::size_t stage, const Controls& controls,
                                               std::vector<Numbers> distributions,
                                               std::size_t slices, const OutflowSink& sink) {
  const Problem& problem = run_.problem;
  for (std::size_t i = 0; i < controls.size() && !problem.impulse.empty(); ++i) {
    distributions[i] = move_forward(impulse(controls[i], stage), controls[i],
                                    problem.horizon.times[stage], distributions[i], sink);
  }
  for (const SubInterval& interval : intervals_of(stage)) {
    const double length = interval.to - interval.from;
    // The time must lie in the epoch that was entered, so that its events do not fire again.
    const double entered = length > 0 ? std::nextafter(interval.from, kInfinity) : interval.from;
    for (std::size_t i = 0; i < controls.size() && interval.enters && !problem.events.empty();
         ++i) {
      distributions[i] = move_forward(entering(controls[i], interval), controls[i], entered,
                                      distributions[i], sink);
    }
    double count = std::ceil(static_cast<double>(slices) * length / problem.horizon.length(stage));
    // Two slices make a step. The exits only guide the growth, so its error is not controlled.
    if (problem.follows_time) count = 2 * std::ceil(count / 2);
    for (std::size_t slice = 0; slice < static_cast<std::size_t>(count); ++slice) {
      const double start = interval.from + static_cast<double>(slice - slice % 2) * length / count;
      const std::vector<Chain*> all =
          problem.follows_time
              ? chains(controls, Blend::halves_of(start, start + 2 * length / count).at(slice % 2))
              : chains(controls, interval);
      std::vector<Occupation> occupations =
          solve_forward(run_, domain_, all, distributions, length / count);
      const double middle = interval.from + (static_cast<double>(slice) + 0.5) * length / count;
      for (std::size_t i = 0; i < all.size(); ++i) {
        distributions[i] = std::move(occupations[i].at_end);
        if (sink) report_exits(*all[i], occupations[i].time, middle, sink);
      }
    }
  }
  return distributions;
}

}  // namespace jumpctl::core
