#include "solve/box/box_states.hpp"

#include <algorithm>

#include "model/events.hpp"
#include "model/laws.hpp"
#include "model/timeline.hpp"

namespace jumpctl::core {
namespace {

/// Inspecting a cell is cheap, so a chunk needs many to outweigh its message.
constexpr std::size_t kCellsPerChunk = 1024;

/// Calls `visit(control, total, target)` for every move from `state`, and throws at any fault.
/// `total` is the sum of the rates so far under that control and in that epoch.
class Inspector {
 public:
  explicit Inspector(const Problem& problem)
      : problem_(problem), intervals_(all_sub_intervals(problem)) {}

  template <typename Visit>
  void inspect(State state, const Visit& visit) {
    terminal_cost(problem_, state);
    for (std::size_t control = 0; control < problem_.controls.size(); ++control) {
      running_cost(problem_, control, state, problem_.horizon.times.front());
      stage_cost(problem_, control, state, problem_.horizon.times.front());
      for (const SubInterval& interval : intervals_) {
        if (interval.enters) {
          target_.assign(state.begin(), state.end());
          fire_on_entering(problem_, control, interval.epoch, target_);
          visit(control, 0.0, target_);
        }
        double total = 0;
        for (std::size_t r = 0; r < problem_.reactions.size() && interval.to > interval.from; ++r) {
          const double rate =
              propensity(problem_, problem_.reactions[r], control, state, interval.time);
          if (rate == 0) continue;
          successor_state(problem_, problem_.reactions[r], control, state, interval.time, target_);
          visit(control, total += rate, target_);
        }
      }
    }
  }

 private:
  const Problem& problem_;
  std::vector<SubInterval> intervals_;
  std::vector<double> target_;
};

/// Returns maxima over the `kept` cells: each control's total rate, then a flag for each side that
/// a jump crosses, and last a flag for an invalid rate or cost.
Numbers survey(const Run& run, const Lattice& lattice, const std::vector<bool>& kept) {
  const auto compute = [&](Range cells) {
    Numbers top(run.controls() + 2 * run.species() + 1);
    std::vector<double> state(run.species());
    Inspector inspector(run.problem);
    for (std::size_t cell = cells.first; cell < cells.last && top.back() == 0; ++cell) {
      if (!kept[cell] || !lattice.state_of(cell, state)) continue;
      try {
        inspector.inspect(state, [&](std::size_t control, double total, State target) {
          top[control] = std::max(top[control], total);
          if (const auto side = side_crossed(lattice.box(), target))
            top[run.controls() + *side] = 1;
        });
      } catch (const InputError&) {
        top.back() = 1;
      }
    }
    return top;
  };
  const auto fold = [](Numbers& total, Range /*cells*/, const Numbers& part) {
    total.resize(part.size());
    std::transform(total.begin(), total.end(), part.begin(), total.begin(),
                   [](double a, double b) { return std::max(a, b); });
  };
  return run.comm.run(
      {.units = kept.size(), .min_chunk = kCellsPerChunk, .compute = compute, .fold = fold});
}

std::vector<bool> reachable_cells(const Problem& problem, const Lattice& lattice) {
  std::vector<bool> reached(static_cast<std::size_t>(lattice.cells()));
  std::vector<double> state = problem.start();
  std::vector<std::size_t> queue{lattice.cell_of(state)};
  reached[queue.front()] = true;
  Inspector inspector(problem);
  for (std::size_t next = 0; next < queue.size(); ++next) {
    lattice.state_of(queue[next], state);
    inspector.inspect(state, [&](std::size_t /*control*/, double /*total*/, State target) {
      if (side_crossed(lattice.box(), target)) return;
      const std::size_t cell = lattice.cell_of(target);
      if (!reached[cell]) queue.push_back(cell);
      reached[cell] = true;
    });
  }
  return reached;
}

}  // namespace

std::optional<std::size_t> side_crossed(const Box& box, State state) {
  for (std::size_t s = 0; s < state.size(); ++s) {
    if (state[s] < box.low[s]) return 2 * s;
    if (state[s] > box.high[s]) return 2 * s + 1;
  }
  return std::nullopt;
}

void successor_state(const Problem& problem, const Reaction& reaction, std::size_t control,
                     State state, double time, std::vector<double>& target) {
  target.assign(state.begin(), state.end());
  for (const auto& [species, change] : reaction.equation.jump)
    target[species] += static_cast<double>(change);
  if (!problem.events.empty()) fire_after_move(problem, control, time, state, target);
}

BoxStates::BoxStates(const Run& run, Lattice source) : lattice(std::move(source)) {
  std::vector<bool> kept(static_cast<std::size_t>(lattice.cells()), true);
  Numbers top = survey(run, lattice, kept);
  if (top.back() != 0) {
    kept = reachable_cells(run.problem, lattice);
    top = survey(run, lattice, kept);
  }
  const auto sides = top.begin() + static_cast<std::ptrdiff_t>(run.controls());
  top_rates.assign(top.begin(), sides);
  open_sides.assign(sides, top.end() - 1);

  Numbers counts;
  std::vector<double> state(run.species());
  for (std::size_t cell = 0; cell < kept.size(); ++cell) {
    if (kept[cell] && lattice.state_of(cell, state)) append(counts, {}, state);
  }
  states = std::make_shared<StateSet>(run.species(), std::move(counts));
  for (std::size_t i = 0; i < states->size(); ++i) cells.push_back(lattice.cell_of((*states)[i]));
}

}  // namespace jumpctl::core
