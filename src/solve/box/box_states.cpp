#include "solve/box/box_states.hpp"

#include "solve/box/moves.hpp"

namespace jumpctl::core {
namespace {

bool has_faulty_state(const Run& run, const Lattice& lattice) {
  // Inspecting a cell is cheap, so a chunk needs many to outweigh its message.
  constexpr std::size_t kCellsPerChunk = 1024;
  const auto compute = [&](Range cells) {
    std::vector<double> state(run.species());
    Moves moves(run.problem);
    try {
      for (std::size_t cell = cells.first; cell < cells.last; ++cell) {
        if (lattice.state_of(cell, state)) moves.for_each(state, [](auto&&...) {});
      }
    } catch (const InputError&) {
      return Numbers{1};
    }
    return Numbers();
  };
  return !run.comm
              .run({.units = static_cast<std::size_t>(lattice.cells()),
                    .min_chunk = kCellsPerChunk,
                    .compute = compute})
              .empty();
}

std::vector<bool> reachable_cells(const Problem& problem, const Lattice& lattice) {
  std::vector<bool> reached(static_cast<std::size_t>(lattice.cells()));
  std::vector<double> state = problem.start();
  std::vector<std::size_t> queue{lattice.cell_of(state)};
  reached[queue.front()] = true;
  Moves moves(problem);
  for (std::size_t next = 0; next < queue.size(); ++next) {
    lattice.state_of(queue[next], state);
    moves.for_each(state, [&](std::size_t /*control*/, double /*firings*/, State target) {
      if (!lattice.box().contains(target)) return;
      const std::size_t cell = lattice.cell_of(target);
      if (!reached[cell]) queue.push_back(cell);
      reached[cell] = true;
    });
  }
  return reached;
}

}  // namespace

std::shared_ptr<const StateSet> box_states(const Run& run, const Lattice& lattice) {
  const std::vector<bool> kept = has_faulty_state(run, lattice)
                                     ? reachable_cells(run.problem, lattice)
                                     : std::vector(static_cast<std::size_t>(lattice.cells()), true);
  Numbers counts;
  std::vector<double> state(run.species());
  for (std::size_t cell = 0; cell < kept.size(); ++cell) {
    if (kept[cell] && lattice.state_of(cell, state)) append(counts, {}, state);
  }
  return std::make_shared<StateSet>(run.species(), std::move(counts));
}

}  // namespace jumpctl::core
