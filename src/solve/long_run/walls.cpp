#include "solve/long_run/walls.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/cost_range.hpp"
#include "model/limits.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {

Box first_box(const Problem& problem, const Box& limits) {
  constexpr double kCells = 500;
  constexpr double kMaxReach = 16;
  const double reach =
      std::clamp(std::floor(std::pow(kCells, 1 / static_cast<double>(problem.species.size()))) - 1,
                 1.0, kMaxReach);
  Box box{problem.start(), problem.start()};
  for (std::size_t s = 0; s < box.low.size(); ++s) {
    box.low[s] = std::max(limits.low[s], box.low[s] - reach);
    box.high[s] = std::min(limits.high[s], box.high[s] + reach);
  }
  return box;
}

std::vector<bool> near_walls(const DecisionProcess& process, const Box& box, double share) {
  std::vector<bool> is_open(2 * box.low.size());
  for (const DecisionProcess::Crossing& crossing : process.crossings) is_open[crossing.side] = true;
  Box inner = box;
  for (std::size_t s = 0; s < box.low.size(); ++s) {
    const bool has_two = is_open[2 * s] && is_open[2 * s + 1];
    const double margin = share * (box.high[s] - box.low[s]) / (has_two ? 2 : 1);
    if (is_open[2 * s]) inner.low[s] += margin;
    if (is_open[2 * s + 1]) inner.high[s] -= margin;
  }
  std::vector<bool> is_near(process.size());
  for (std::size_t state = 0; state < process.size(); ++state)
    is_near[state] = !inner.contains((*process.states)[state]);
  return is_near;
}

Wall wall_for(const DecisionProcess& process, const Box& box, const StageTable& table) {
  // A value that grows like a square has twice its slope at the wall that it has half way there,
  // and a cube four times.
  constexpr double kSafety = 6;
  const std::vector<bool> is_outer = near_walls(process, box, 0.5);
  const Numbers& values = table.value;
  double slope = 0;
  double highest = 0;
  for (std::size_t row = 0; row < process.rows.size(); ++row) {
    const std::size_t state = row / process.rows_per_state();
    if ((is_outer[state] && state != process.start) || !process.allowed[row] ||
        values[state] > limits::kMaxFiniteCost)
      continue;
    highest = std::max(highest, values[state]);
    for (const RateMatrix::Jump& jump : process.rows.row(row))
      slope = std::max(slope, std::fabs(values[jump.target] - values[state]));
    if (!process.landings.empty())
      slope = std::max(slope, std::fabs(values[process.landings[row].state] - values[state]));
  }
  double widths = 0;
  for (std::size_t s = 0; s < box.low.size(); ++s) widths += box.high[s] - box.low[s] + 1;
  // A released path is spared its value, which the toll must make up for.
  return {kSafety * slope + highest / widths, 1 / widths};
}

std::vector<Pressure> pressure_on_sides(const DecisionProcess& process, const Numbers& occupation) {
  const double total = std::accumulate(occupation.begin(), occupation.end(), 0.0);
  std::vector<Pressure> sides(2 * process.states->species());
  for (const auto& [state, side, rate] : process.crossings) {
    sides[side].is_open = true;
    sides[side].time_share += occupation[state] / total;
    sides[side].crossings += occupation[state] * rate;
  }
  std::vector<Moments> counts(process.states->species());
  for (std::size_t state = 0; state < process.size(); ++state) {
    for (std::size_t s = 0; s < counts.size(); ++s)
      counts[s].merge({occupation[state] / total, (*process.states)[state][s]});
  }
  for (std::size_t side = 0; side < sides.size(); ++side)
    sides[side].deviation = std::sqrt(counts[side / 2].squares);
  return sides;
}

double unseen_cost(const DecisionProcess& process, const Box& box) {
  const Problem& problem = process.problem();
  const std::vector<Enclosure> all = count_ranges(problem);
  std::vector<Enclosure> doubled = all;
  for (std::size_t s = 0; s < all.size(); ++s) {
    const double width = box.high[s] - box.low[s];
    doubled[s] = {std::max(all[s].low, box.low[s] - width),
                  std::min(all[s].high, box.high[s] + width)};
  }
  double rate = 0;
  for (const DecisionProcess::Crossing& crossing : process.crossings)
    rate = std::max(rate, crossing.rate);
  const auto spread_over = [&](const std::vector<Enclosure>& counts) {
    const auto spread = [&](const Expression& cost) {
      const auto [low, high] = enclose_cost(problem, cost, counts);
      return high - low;
    };
    const auto& [running, stage, terminal] = problem.costs;
    return (spread(running) + spread(stage) / problem.horizon.length(0)) / rate + spread(terminal);
  };
  const double near = spread_over(doubled);
  if (near == 0) return spread_over(all) > 0 ? kInfinity : 0;
  // An enclosure across a pole says nothing.
  return std::isfinite(near) ? near : 0;
}

double least_cost_beyond(const Problem& problem, const Box& box) {
  const std::vector<Enclosure> all = count_ranges(problem);
  double least = kInfinity;
  for (std::size_t s = 0; s < all.size(); ++s) {
    for (const Enclosure beyond :
         {Enclosure{all[s].low, box.low[s] - 1}, {box.high[s] + 1, all[s].high}}) {
      if (beyond.low > beyond.high) continue;
      std::vector<Enclosure> counts = all;
      counts[s] = beyond;
      least = std::min(least, enclose_cost(problem, problem.costs.running, counts).low);
    }
  }
  return least;
}

void widen(Box& box, std::size_t side, double factor, const Box& limits) {
  const std::size_t s = side / 2;
  const double step = std::ceil((factor - 1) * (box.high[s] - box.low[s] + 1));
  if (side % 2 == 0) {
    box.low[s] = std::max(limits.low[s], box.low[s] - step);
  } else {
    box.high[s] = std::min(limits.high[s], box.high[s] + step);
  }
}

}  // namespace jumpctl::core
