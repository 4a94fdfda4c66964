#include "io/checkpoint/format_1_ranking.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "io/checkpoint/format_1_search.hpp"

namespace jumpctl::core {
namespace {

using Entries = std::vector<RankedSequence>;

/// The cheapest comes first, and sequences whose costs tie are in lexicographic order.
void sort_by_cost(Entries& entries) {
  std::sort(entries.begin(), entries.end(),
            [](const auto& a, const auto& b) { return a.cost.mean < b.cost.mean; });
  for (auto first = entries.begin(); first != entries.end();) {
    const double cost = first->cost.mean;
    const auto last = std::find_if(first + 1, entries.end(), [&](const auto& entry) {
      return entry.cost.mean - cost > 1e-11 * std::min(std::fabs(cost), std::fabs(entry.cost.mean));
    });
    std::sort(first, last, [](const auto& a, const auto& b) { return a.controls < b.controls; });
    first = last;
  }
}

/// Retraces the rounds in which the sequences that could still take a place got more paths. How
/// many paths a round aimed at could depend on a trial simulation, so it is read off the log.
class RaceReplay {
 public:
  RaceReplay(Format1Phase& phase, Entries& entries, double places, double block)
      : phase_(phase), entries_(entries), places_(places), block_(block) {}

  /// Returns whether the last round reached `max_paths` and left nothing to do.
  bool replay(double max_paths) {
    double paths = entries_.front().cost.count;
    while (!phase_.jobs.empty()) {
      paths = next_target(paths);
      for (const auto& [done, group] : groups_due(paths)) {
        const std::vector<Moments> costs = phase_.next_costs(group.size());
        Format1Phase::expect(costs.front().count == paths - done);
        auto cost = costs.begin();
        for (const auto& [sequence, total] : group) total->merge(*cost++);
      }
      sort_by_cost(entries_);
    }
    return paths == max_paths && groups_due(paths).empty();
  }

 private:
  using Groups = std::map<double, std::map<Sequence, Moments*>>;

  /// Returns the sequences that a round brings up to `paths`, by the paths that they have.
  [[nodiscard]] Groups groups_due(double paths) const {
    const auto size = static_cast<double>(entries_.size());
    const Moments last = entries_[static_cast<std::size_t>(std::min(places_, size)) - 1].cost;
    double room = std::max(4 * places_, std::floor(4 * size * block_ / paths));
    Groups groups;
    for (auto& [sequence, cost] : entries_) {
      const bool contends =
          cost.mean - 3 * cost.standard_error() <= last.mean + 3 * last.standard_error();
      if (contends && room-- > 0 && cost.count < paths) groups[cost.count][sequence] = &cost;
    }
    return groups;
  }

  /// A round doubles the paths, up to a limit. Its first job shows which number it was.
  [[nodiscard]] double next_target(double paths) const {
    const Numbers& job = phase_.jobs.front().numbers;
    Format1Phase::expect(!job.empty());
    std::set<double, std::greater<>> counts;
    for (const RankedSequence& entry : entries_) counts.insert(entry.cost.count);
    for (const double done : counts) {
      const double target = done + job.front();
      if (!(target >= paths && target <= 2 * paths)) continue;
      const Groups groups = groups_due(target);
      if (!groups.empty() && groups.begin()->first == done &&
          groups.begin()->second.size() * Format1Phase::kMomentFields == job.size())
        return target;
    }
    throw Format1Phase::Unfinished();
  }

  Format1Phase& phase_;
  Entries& entries_;
  double places_;
  double block_;
};

/// Returns the sequences that were enumerated or searched for, with their first costs.
Ranking first_costs(Format1Phase& phase, const Problem& problem, bool thorough,
                    const std::optional<Ranking>& hints) {
  const OpenLoopSettings& settings = problem.settings.open_loop;
  const std::size_t controls = problem.controls.size();
  const std::size_t stages = problem.horizon.stages();
  const double count = std::pow(static_cast<double>(controls), static_cast<double>(stages));
  const auto max_count =
      static_cast<double>(settings.max_sequences.value_or(thorough ? 4096 : 256));
  Ranking ranking{.exhaustive = count == 1 || count <= max_count};
  if (ranking.exhaustive) {
    for (std::size_t number = 0; static_cast<double>(number) < count; ++number) {
      Sequence sequence(stages);
      for (std::size_t stage = stages, rest = number; stage-- > 0; rest /= controls)
        sequence[stage] = rest % controls;
      ranking.entries.push_back({sequence});
    }
  } else {
    std::vector<Sequence> hinted;
    for (std::size_t i = 0; hints && i < std::min<std::size_t>(hints->entries.size(), 16); ++i)
      hinted.push_back(hints->entries[i].controls);
    for (const Sequence& sequence :
         replay_search(phase, problem, settings.beam.value_or(thorough ? 64 : 16), hinted))
      ranking.entries.push_back({sequence});
  }
  const std::vector<Moments> costs = phase.next_costs(ranking.entries.size());
  for (std::size_t i = 0; i < costs.size(); ++i) ranking.entries[i].cost = costs[i];
  sort_by_cost(ranking.entries);
  return ranking;
}

}  // namespace

Format1Rankings replay_rankings(Format1Log log, const Problem& problem, Method method) {
  const bool thorough =
      method == Method::Ode || method == Method::OpenLoop || method == Method::Hybrid;
  Format1Rankings rankings;
  try {
    Format1Phase phase{std::move(log.ode)};
    rankings.ode = first_costs(phase, problem, thorough, std::nullopt);
  } catch (const Format1Phase::Unfinished&) {
    // The run may have gone on without it, if the ODE has no solution.
  }
  try {
    Format1Phase phase{std::move(log.open_loop)};
    Ranking ranking = first_costs(phase, problem, thorough, rankings.ode);
    const std::uint64_t places =
        method == Method::Hybrid ? problem.settings.hybrid.good_policies : (thorough ? 5 : 1);
    RaceReplay race(phase, ranking.entries, static_cast<double>(places), thorough ? 256 : 32);
    const std::uint64_t max_paths = problem.settings.open_loop.trajectories.value_or(20'000);
    if (race.replay(static_cast<double>(max_paths)) || log.has_later_jobs)
      rankings.open_loop = std::move(ranking);
  } catch (const Format1Phase::Unfinished&) {
    // It is computed again.
  }
  return rankings;
}

}  // namespace jumpctl::core
