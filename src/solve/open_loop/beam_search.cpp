#include <algorithm>
#include <cmath>

#include "solve/open_loop/search.hpp"

namespace jumpctl::core {
namespace {

/// A prefix whose population is this many times the cheapest one's is dropped as exploding. It
/// would take ever longer to simulate, and end at a limit. A small factor would also drop prefixes
/// that only pass through a peak.
constexpr double kRunaway = 30;
/// In the cheap half of the beam, prefixes merge at this share of the covering half's distance.
/// Without merging, near copies of the cheapest prefix would fill it.
constexpr double kFineShare = 1.0 / 8;
/// Positions lie in [0, 1], and any closer than this count as the same.
constexpr double kMinDistance = 1e-6;

struct Prefix {
  std::size_t unit = 0;  ///< Its parent's place in the beam times the controls, plus its control.
  double cost = 0;
  std::vector<double> position;
};

double largest(const std::vector<double>& values) {
  return *std::max_element(values.begin(), values.end());
}

void drop_runaways(std::vector<Prefix>& prefixes, const Problem& problem) {
  // A model in plain counts has N = 1 and may start near 0, so the scale needs a floor.
  constexpr double kMinUsualCount = 100;
  const double usual = std::max(
      {largest(prefixes.front().position), largest(problem.start()), problem.size, kMinUsualCount});
  std::erase_if(prefixes,
                [&](const Prefix& prefix) { return largest(prefix.position) > kRunaway * usual; });
}

/// Replaces counts by their square roots, scaled to [0, 1] for each species, so that one distance
/// serves them all.
void rescale(std::vector<Prefix>& prefixes) {
  for (std::size_t s = 0; s < prefixes.front().position.size(); ++s) {
    double top = 1;
    for (const Prefix& prefix : prefixes) top = std::max(top, prefix.position[s]);
    for (Prefix& prefix : prefixes) prefix.position[s] = std::sqrt(prefix.position[s] / top);
  }
}

/// Adds to `kept`, cheapest first and up to `max_kept`, the prefixes that are not within `distance`
/// of a cheaper one that is kept.
std::vector<std::size_t> thin_out(const std::vector<Prefix>& prefixes, double distance,
                                  std::size_t max_kept, std::vector<std::size_t> kept) {
  for (std::size_t i = 0; i < prefixes.size() && kept.size() < max_kept; ++i) {
    const auto covers = [&](std::size_t other) {
      const std::vector<double>& position = prefixes[i].position;
      return other <= i &&
             std::equal(position.begin(), position.end(), prefixes[other].position.begin(),
                        [&](double a, double b) { return std::fabs(a - b) <= distance; });
    };
    if (std::none_of(kept.begin(), kept.end(), covers)) kept.push_back(i);
  }
  return kept;
}

/// Returns the units that survive. Half of the beam covers all the mean states that can be reached,
/// since a costly prefix may pay off later. The other half goes to the cheapest prefixes.
std::vector<std::size_t> select(std::vector<Prefix> prefixes, std::size_t width,
                                const Problem& problem) {
  std::stable_sort(prefixes.begin(), prefixes.end(),
                   [](const Prefix& a, const Prefix& b) { return a.cost < b.cost; });
  drop_runaways(prefixes, problem);
  rescale(prefixes);
  std::vector<std::size_t> kept;
  double distance = 1;
  for (; distance > kMinDistance; distance /= std::sqrt(2)) {
    std::vector<std::size_t> finer = thin_out(prefixes, distance, width / 2 + 1, {});
    if (finer.size() > width / 2) break;
    kept = std::move(finer);
  }
  kept = thin_out(prefixes, kFineShare * distance, width, std::move(kept));
  std::sort(kept.begin(), kept.end());
  for (std::size_t& index : kept) index = prefixes[index].unit;
  return kept;
}

}  // namespace

std::vector<Sequence> beam_search(Communicator& comm, const Flow& flow, const Menu& menu,
                                  std::size_t samples, std::size_t width) {
  const Problem& problem = flow.problem();
  const std::size_t controls = menu.size();
  const std::size_t stages = problem.horizon.stages();
  std::vector<Ensemble> beam{flow.start({0, samples})};
  const std::size_t length = beam.front().size();
  std::vector<std::vector<std::size_t>> survivors;
  for (std::size_t stage = 0; stage < stages; ++stage) {
    comm.progress().step("beam, stage", stage, stages);
    const auto extend = [&](Range units) {
      Numbers extended;
      for (std::size_t unit = units.first; unit < units.last; ++unit) {
        Ensemble ensemble = beam[unit / controls];
        flow.run_stage(ensemble, {0, samples}, menu[unit % controls], stage);
        append(extended, units, ensemble);
      }
      return extended;
    };
    const Numbers extended = comm.run({.units = beam.size() * controls, .compute = extend});
    const auto ensemble_of = [&](std::size_t unit) {
      return std::span(extended).subspan(unit * length, length);
    };
    std::vector<Prefix> prefixes;
    for (std::size_t unit = 0; unit < beam.size() * controls; ++unit) {
      prefixes.push_back(
          {unit, flow.provisional_cost(ensemble_of(unit)), flow.mean_state(ensemble_of(unit))});
    }
    survivors.push_back(select(std::move(prefixes), width, problem));
    beam.clear();
    for (const std::size_t unit : survivors.back())
      beam.emplace_back(ensemble_of(unit).begin(), ensemble_of(unit).end());
  }

  std::vector<Sequence> sequences(beam.size(), Sequence(stages));
  for (std::size_t i = 0; i < sequences.size(); ++i) {
    for (std::size_t stage = stages, place = i; stage-- > 0;
         place = survivors[stage][place] / controls) {
      sequences[i][stage] = menu[survivors[stage][place] % controls];
    }
  }
  return sequences;
}

}  // namespace jumpctl::core
