#include "model/cost_steps.hpp"

#include <algorithm>

#include "model/enclosure.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"
#include "model/timeline.hpp"

namespace jumpctl::core {
namespace {

/// A step is located to this share of the horizon's end, which is a few rounding errors.
constexpr double kStepResolution = 1e-15;
/// Steps that are closer than this share are one.
constexpr double kStepSeparation = 1e-12;

std::vector<std::size_t> stepping_nodes(const Expression& cost) {
  const std::vector<bool> reads_time = cost.nodes_that_read(Op::Time);
  const std::vector<bool> reads_state = cost.nodes_that_read(Op::Variable);
  std::vector<std::size_t> positions;
  for (std::size_t i = 0; i < cost.nodes().size(); ++i) {
    const Op op = cost.nodes()[i].op;
    if (reads_time[i] && !reads_state[i] && (compares(op) || op == Op::Floor || op == Op::Ceil))
      positions.push_back(i);
  }
  return positions;
}

/// Halves each span of time in which one of the `nodes` may change. Returns false if that takes
/// too long, as it does when the two sides of a comparison stay equal but for rounding.
bool locate_steps(const Expression& cost, const std::vector<std::size_t>& nodes, Region region,
                  std::vector<double>& steps) {
  // Each step takes about 100 enclosures.
  constexpr std::size_t kMaxEnclosures = 100 * limits::kCostSteps;
  const double resolution = kStepResolution * region.time.high;
  std::vector<Enclosure> spans{region.time};
  for (std::size_t count = 0; !spans.empty(); ++count) {
    if (count == kMaxEnclosures) return false;
    const auto [from, to] = region.time = spans.back();
    spans.pop_back();
    const std::vector<Enclosure> values = enclose_nodes(cost, region);
    if (std::all_of(nodes.begin(), nodes.end(),
                    [&](std::size_t node) { return values[node].low == values[node].high; }))
      continue;
    const double middle = (from + to) / 2;
    if (to - from <= resolution) {
      steps.push_back(snap_to_decimal(middle));
    } else {
      spans.insert(spans.end(), {{middle, to}, {from, middle}});
    }
  }
  return true;
}

}  // namespace

std::vector<double> find_cost_steps(const Problem& problem) {
  const Expression& cost = problem.costs.running;
  const std::vector<double>& times = problem.horizon.times;
  const std::vector<std::size_t> nodes = stepping_nodes(cost);
  if (nodes.empty() || times.empty()) return {};
  std::vector<double> steps;
  const std::set<std::size_t> read = cost.leaves_under(Op::Parameter, nodes);
  std::set<std::vector<double>> seen;
  for (const Region& region :
       parameter_regions(problem, cost, std::vector<Enclosure>(problem.species.size()))) {
    // Most decisions differ only in parameters that do not move the steps.
    std::vector<double> moving;
    const std::vector<Enclosure> values = enclose_nodes(cost, region);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (cost.nodes()[i].op == Op::Parameter && read.contains(cost.nodes()[i].index))
        moving.push_back(values[i].low);
    }
    if (!seen.insert(moving).second) continue;
    // Without its steps the cost is still integrated, though by sampling it in time.
    std::vector<double> found;
    if (locate_steps(cost, nodes, region, found))
      steps.insert(steps.end(), found.begin(), found.end());
  }
  std::sort(steps.begin(), steps.end());
  const double separation = kStepSeparation * times.back();
  steps.erase(std::unique(steps.begin(), steps.end(),
                          [&](double a, double b) { return b - a <= separation; }),
              steps.end());
  std::erase_if(steps, [&](double step) {
    return *std::lower_bound(times.begin(), times.end() - 1, step - separation) <=
           step + separation;
  });
  return steps;
}

bool is_cost_steady(const Problem& problem, std::size_t control, const SubInterval& interval) {
  const Expression& cost = problem.costs.running;
  const double margin = 2 * kStepSeparation * problem.horizon.times.back();
  if (!cost.uses(Op::Time) || interval.to - interval.from <= 2 * margin) return true;
  Region region = region_of(problem.scope(control, {}, interval.time));
  region.counts.resize(problem.species.size());
  region.time = {interval.from + margin, interval.to - margin};
  const std::vector<Enclosure> values = enclose_nodes(cost, region);
  const std::vector<bool> reads_state = cost.nodes_that_read(Op::Variable);
  std::vector<bool> steady;
  for (const Expression::Node& node : cost.nodes()) {
    const std::size_t position = steady.size();
    bool from_steady = node.op != Op::Time;
    for (std::size_t i = 0; i < arity(node.op); ++i)
      from_steady = from_steady && steady[node.args.at(i)];
    steady.push_back(from_steady ||
                     (!reads_state[position] && values[position].low == values[position].high));
  }
  return steady.back();
}

bool is_cost_steady(const Problem& problem) {
  const std::vector<double>& times = problem.horizon.times;
  for (std::size_t stage = 0; stage + 1 < times.size() && problem.costs.running.uses(Op::Time);
       ++stage) {
    for (const SubInterval& interval : sub_intervals(problem, times[stage], times[stage + 1])) {
      for (std::size_t control = 0; control < problem.decisions.size(); ++control) {
        if (!is_cost_steady(problem, control, interval)) return false;
      }
    }
  }
  return true;
}

}  // namespace jumpctl::core
