#include "solve/fitted/visited_states.hpp"

#include "solve/exploration.hpp"

namespace jumpctl::core {
namespace {

/// Where states repeat, as at small counts, the extra paths find the rarer ones.
constexpr std::size_t kPathsPerState = 3;

/// The first `max_states` distinct states of `counts`, with their visits up to that point.
VisitedStates first_distinct(const Numbers& counts, std::size_t species, std::size_t max_states) {
  const StateSet all(species, counts);
  std::vector<double> visits(all.size());
  for (std::size_t first = 0, distinct = 0; first < counts.size() && distinct < max_states;
       first += species) {
    if (++visits[all.find(State(counts).subspan(first, species)).value()] == 1) ++distinct;
  }
  Numbers kept;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (visits[i] > 0) kept.insert(kept.end(), all[i].begin(), all[i].end());
  }
  std::erase(visits, 0);
  return {std::make_shared<StateSet>(species, std::move(kept)), std::move(visits)};
}

}  // namespace

std::vector<VisitedStates> explore(const Run& run, const Solution& solution, std::size_t round,
                                   std::size_t states) {
  const PilotStates pilots =
      run_pilots(run, solution, round,
                 run.problem.horizon.is_infinite() ? states : kPathsPerState * states, states / 2);
  std::vector<VisitedStates> tables;
  tables.reserve(pilots.counts.size());
  for (const Numbers& counts : pilots.counts)
    tables.push_back(first_distinct(counts, run.species(), states + std::min(pilots.rare, states)));
  return tables;
}

}  // namespace jumpctl::core
