#include "solve/box/box_choice.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"
#include "parallel/memory.hpp"
#include "solve/evaluation/time_course.hpp"

namespace jumpctl::core {
namespace {

/// A feedback policy mixes good sequences, so the box must cover more than the best one's paths.
/// Many more would stretch it over states that only poor sequences visit.
constexpr std::size_t kPilotSequences = 3;
/// This gives a standard deviation to about 3%, 1 / sqrt(2 n), which is enough to place a side.
constexpr std::size_t kPilotPaths = 512;
/// A count can peak between decisions, so the pilots are also observed within each stage.
constexpr std::size_t kPointsPerStage = 4;
/// The half-width of the box, in standard deviations. A normal count lies outside it with
/// probability 6e-5; a wider box costs states in every dimension.
constexpr double kDeviations = 4;
/// Pilots stop where the discount factor has fallen to this share of its first value, since later
/// states hardly affect the cost.
constexpr double kMinWeight = 1e-2;

Box pilot_box(const Run& run, const Ranking& ranking) {
  const Horizon& horizon = run.problem.horizon;
  const std::size_t stages = horizon.stages_above(kMinWeight);
  Problem network = network_until(run.problem, horizon.times[stages]);
  network.observed.clear();
  const Simulator simulator(network, run.simulator.stepping());
  const std::vector<double> times = even_points(network.horizon, kPointsPerStage * stages + 1);

  Box box{run.problem.start(), run.problem.start()};
  for (std::size_t place = 0; place < std::min(kPilotSequences, ranking.entries.size()); ++place) {
    const std::vector<Moments> course =
        time_course({network, simulator, run.comm, run.seed},
                    {.open_loop = ranking.entries[place].controls}, times, kPilotPaths);
    for (std::size_t i = 0; i < course.size(); ++i) {
      const std::size_t s = i % run.species();
      const double half_width = kDeviations * course[i].deviation();
      box.low[s] =
          std::min(box.low[s], std::max(course[i].min, std::floor(course[i].mean - half_width)));
      box.high[s] =
          std::max(box.high[s], std::min(course[i].max, std::ceil(course[i].mean + half_width)));
    }
  }
  return box;
}

}  // namespace

Box given_box(const Problem& problem, const DensityBox& given) {
  // A density times N that is meant to be whole must not round to the next count inward.
  constexpr double kRounding = 1e-12;
  Box box;
  for (const Species& species : problem.species) {
    box.low.push_back(species.min);
    box.high.push_back(species.max);
  }
  for (const auto& [s, range] : given) {
    const Species& species = problem.species[s];
    box.low[s] = std::max(species.min, std::ceil(range.low * problem.size * (1 - kRounding)));
    box.high[s] = std::min(species.max, std::floor(range.high * problem.size * (1 + kRounding)));
    if (species.start >= box.low[s] && species.start <= box.high[s]) continue;
    refuse(range.where,
           "the box leaves out the start: {} starts at {}, and these densities are the counts {} "
           "to {}",
           quote(species.name), species.start, box.low[s], box.high[s]);
  }
  return box;
}

Box choose_box(const Run& run, const DensityBox& given, const Ranking& ranking) {
  const Box ranges = given_box(run.problem, given);
  Box box = given.size() < run.species() ? pilot_box(run, ranking) : ranges;
  for (const auto& [s, range] : given) {
    box.low[s] = ranges.low[s];
    box.high[s] = ranges.high[s];
  }
  return box;
}

std::optional<std::string> why_too_large(const Run& run, double states, double bytes,
                                         double max_states) {
  constexpr double kGigabyte = 1e9;
  const std::string need =
      fmt::format("{:.3g} states need {:.3g} GB a rank", states, bytes / kGigabyte);
  if (states > max_states) return fmt::format("{}; the limit is {:.0f} states", need, max_states);
  const double available = memory_per_rank(run.comm);
  if (bytes > available) return fmt::format("{}; there are {:.3g} GB", need, available / kGigabyte);
  return std::nullopt;
}

double box_table_bytes(const Run& run, double cells) {
  const std::size_t tables = run.problem.horizon.tables();
  // Each cell has a value and a control in every table, and its state, Q-values and working arrays
  // for the stage in hand.
  return cells * sizeof(double) *
         static_cast<double>(2 * tables + 2 * run.species() + 3 * run.controls() + 4);
}

}  // namespace jumpctl::core
