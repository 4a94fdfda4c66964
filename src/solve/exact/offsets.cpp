#include "solve/exact/offsets.hpp"

#include <algorithm>
#include <cstdlib>
#include <set>

#include "model/laws.hpp"
#include "model/timeline.hpp"
#include "solve/box/box_states.hpp"

namespace jumpctl::core {
namespace {

void add_successor_offsets(const Problem& problem, const Lattice& lattice, std::size_t control,
                           double time, std::set<std::ptrdiff_t>& offsets) {
  std::vector<double> state = problem.start();
  std::vector<double> target;
  for (std::ptrdiff_t cell = 0; cell < static_cast<std::ptrdiff_t>(lattice.cells()); ++cell) {
    if (!lattice.state_of(static_cast<std::size_t>(cell), state)) continue;
    try {
      for (const Reaction& reaction : problem.reactions) {
        if (propensity(problem, reaction, control, state, time) == 0) continue;
        successor_state(problem, reaction, control, state, time, target);
        if (!side_crossed(lattice.box(), target))
          offsets.insert(static_cast<std::ptrdiff_t>(lattice.cell_of(target)) - cell);
      }
    } catch (const InputError&) {
      // The survey of the box leaves this state out, or reports the fault.
    }
  }
}

}  // namespace

std::vector<std::ptrdiff_t> distinct_offsets(const Problem& problem, const Lattice& lattice) {
  std::set<std::ptrdiff_t> offsets;
  for (const Reaction& reaction : problem.reactions) {
    const std::ptrdiff_t offset = lattice.offset(reaction.equation.jump);
    if (static_cast<double>(std::abs(offset)) < lattice.cells()) offsets.insert(offset);
  }
  if (problem.has_state_triggers() && lattice.cells() <= kMaxCellsWithStateTriggers) {
    for (const SubInterval& interval : all_sub_intervals(problem)) {
      for (std::size_t control = 0;
           control < problem.controls.size() && interval.to > interval.from; ++control)
        add_successor_offsets(problem, lattice, control, interval.time, offsets);
    }
  }
  offsets.erase(0);
  return {offsets.begin(), offsets.end()};
}

std::size_t stencil_radius(const std::vector<std::ptrdiff_t>& offsets) {
  return offsets.empty() ? 0 : static_cast<std::size_t>(std::max(-offsets.front(), offsets.back()));
}

}  // namespace jumpctl::core
