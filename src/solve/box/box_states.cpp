#include "solve/box/box_states.hpp"

#include <algorithm>

#include "model/laws.hpp"

namespace jumpctl::core {
namespace {

constexpr std::size_t kCellsPerChunk = 1024;

/// Calls `visit(control, reaction, rate)` for all that can fire, and throws at any fault.
template <typename Visit>
void inspect(const Problem& problem, State state, const Visit& visit) {
  terminal_cost(problem, state);
  for (std::size_t control = 0; control < problem.controls.size(); ++control) {
    running_cost(problem, control, state, problem.horizon.times.front());
    stage_cost(problem, control, state, problem.horizon.times.front());
    for (const Reaction& reaction : problem.reactions) {
      if (const double rate = propensity(problem, reaction, control, state); rate > 0)
        visit(control, reaction, rate);
    }
  }
}

/// The largest, over the `kept` cells, of each control's total rate, of whether each side is
/// crossed, and last of whether there is a fault.
Numbers survey(const Run& run, const Lattice& lattice, const std::vector<bool>& kept) {
  const auto compute = [&](Range cells) {
    Numbers top(run.controls() + 2 * run.species() + 1);
    std::vector<double> state(run.species());
    std::vector<double> totals;
    for (std::size_t cell = cells.first; cell < cells.last && top.back() == 0; ++cell) {
      if (!kept[cell] || !lattice.state_of(cell, state)) continue;
      totals.assign(run.controls(), 0);
      try {
        inspect(run.problem, state,
                [&](std::size_t control, const Reaction& reaction, double rate) {
                  top[control] = std::max(top[control], totals[control] += rate);
                  if (const auto side = side_crossed(lattice.box(), state, reaction.equation.jump))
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
  return run.team.run(
      {.units = kept.size(), .least_chunk = kCellsPerChunk, .compute = compute, .fold = fold});
}

std::vector<bool> reachable_cells(const Problem& problem, const Lattice& lattice) {
  std::vector<bool> reached(static_cast<std::size_t>(lattice.cells()));
  std::vector<double> state = problem.start();
  std::vector<std::size_t> queue{lattice.cell_of(state)};
  reached[queue.front()] = true;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    lattice.state_of(queue[next], state);
    inspect(problem, state,
            [&](std::size_t /*control*/, const Reaction& reaction, double /*rate*/) {
              if (side_crossed(lattice.box(), state, reaction.equation.jump)) return;
              const std::size_t target =
                  queue[next] + static_cast<std::size_t>(lattice.offset(reaction.equation.jump));
              if (!reached[target]) queue.push_back(target);
              reached[target] = true;
            });
  }
  return reached;
}

}  // namespace

std::optional<std::size_t> side_crossed(const Box& box, State state,
                                        const std::vector<Molecules>& jump) {
  for (const auto& [species, change] : jump) {
    const double after = state[species] + static_cast<double>(change);
    if (after < box.low[species]) return 2 * species;
    if (after > box.high[species]) return 2 * species + 1;
  }
  return std::nullopt;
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
