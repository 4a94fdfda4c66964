#include "solve/open_loop/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "policy/stage_table.hpp"
#include "solve/open_loop/search.hpp"

namespace jumpctl::core {
namespace {

/// A sequence gets no more paths while its interval of this many standard errors lies above that of
/// the last leading place. Narrower intervals would drop good sequences by accident, and wider ones
/// would keep poor ones running.
constexpr double kRaceStandardErrors = 3;
/// A cost is precise when its standard error is at most this share of it, which makes its 95%
/// interval about 1% wide.
constexpr double kPrecise = 0.0025;
/// The search compares on common random numbers and only proposes candidates, so few paths suffice.
/// The local search gets more than the beam, because its candidates differ less.
constexpr std::size_t kBeamSamples = 32;
constexpr std::size_t kLocalSamples = 64;
/// This many of the beam's cheapest sequences go on, since its order is noisy.
constexpr std::size_t kBeamFinalists = 16;

/// The widest and the narrowest beam of a light effort.
constexpr std::size_t kLightBeam = 16;
constexpr std::size_t kMinLightBeam = 2;

RankingEffort with_settings(RankingEffort effort, const OpenLoopSettings& settings) {
  if (settings.trajectories) effort.affordable.reset();
  effort.trajectories = settings.trajectories.value_or(effort.trajectories);
  effort.max_sequences = settings.max_sequences.value_or(effort.max_sequences);
  effort.beam = settings.beam.value_or(effort.beam);
  return effort;
}

bool can_enumerate(const Run& run, const RankingEffort& effort) {
  const double count =
      std::pow(static_cast<double>(run.controls()), static_cast<double>(run.stages()));
  return run.problem.lists_every_decision &&
         (count == 1 || count <= static_cast<double>(effort.max_sequences));
}

std::vector<Sequence> all_sequences(const Run& run) {
  std::vector<Sequence> sequences;
  Sequence next(run.stages(), 0);
  for (auto digit = next.rbegin(); digit != next.rend();) {
    sequences.push_back(next);
    for (digit = next.rbegin(); digit != next.rend() && ++*digit == run.controls(); ++digit)
      *digit = 0;
  }
  return sequences;
}

std::vector<Sequence> search(const Run& run, const RankingEffort& effort, const Flow& beam_flow,
                             const Flow& local_flow, const Ranking& hints) {
  // Where paths are too costly for a wide beam, the local search takes fewer too.
  const std::size_t samples =
      effort.samples_decisions && effort.beam <= 2 * kMinLightBeam ? kBeamSamples : kLocalSamples;
  Menu menu(run.controls());
  std::iota(menu.begin(), menu.end(), 0);
  if (effort.samples_decisions) menu = representative_controls(run.problem);
  run.progress().section(0, 0.3);
  std::vector<Sequence> found = beam_search(run.comm, beam_flow, menu, kBeamSamples, effort.beam);
  found.resize(std::min(found.size(), kBeamFinalists));
  for (std::size_t i = 0; i < std::min(hints.entries.size(), effort.beam); ++i)
    found.push_back(hints.entries[i].controls);
  run.progress().section(0.3, 0.35);

  const std::vector<Moments> costs = cost_sequences(run.comm, local_flow, found, samples, samples);
  const auto cheapest =
      std::min_element(costs.begin(), costs.end(),
                       [](const Moments& a, const Moments& b) { return a.mean < b.mean; });
  run.progress().section(0.35, 0.6);
  std::vector<Sequence> improved = improve_locally(
      run.comm, local_flow, menu, samples,
      found[static_cast<std::size_t>(cheapest - costs.begin())], 2 * effort.beam * menu.size());
  improved.resize(std::min(improved.size(), effort.beam));
  found.insert(found.end(), improved.begin(), improved.end());
  // The search's few paths can all miss a rare cost, which holding one control may avoid.
  for (const std::size_t control : representative_controls(run.problem))
    found.emplace_back(run.stages(), control);
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  run.progress().section(0.6, 1);
  return found;
}

void sort_entries(std::vector<RankedSequence>& entries) {
  std::sort(entries.begin(), entries.end(),
            [](const auto& a, const auto& b) { return a.cost.mean < b.cost.mean; });
  for (auto first = entries.begin(); first != entries.end();) {
    const auto last = std::find_if(first, entries.end(), [&](const auto& entry) {
      return !is_tie(entry.cost.mean, first->cost.mean);
    });
    std::sort(first, last, [](const auto& a, const auto& b) { return a.controls < b.controls; });
    first = last;
  }
}

/// Gives more paths to the sequences that may still take a leading place. A sequence that was
/// dropped comes back if the best ones turn out worse than they looked.
class Race {
 public:
  Race(const Run& run, const RankingEffort& effort, const std::vector<Sequence>& sequences)
      : run_(run), effort_(effort) {
    for (const Sequence& sequence : sequences) entries_.push_back({sequence});
  }

  std::vector<RankedSequence> finish() && {
    const bool racing = run_.problem.settings.open_loop.race;
    std::size_t target =
        racing ? std::min(effort_.block, effort_.trajectories) : effort_.trajectories;
    const double rounds = 1 + std::ceil(std::log(static_cast<double>(effort_.trajectories) /
                                                 static_cast<double>(target)) /
                                        std::log(effort_.growth));
    for (std::size_t round = 0;; ++round) {
      const auto step = static_cast<double>(round);
      run_.progress().part(fmt::format("{} trajectories each", target),
                           std::min(step / rounds, 1.0), std::min((step + 1) / rounds, 1.0));
      const bool ran = top_up(round == 0 ? entries_.size() : contenders(target), target);
      if (is_enough(target)) effort_.trajectories = target;
      if (!ran && target == effort_.trajectories) break;
      target = std::min(static_cast<std::size_t>(effort_.growth * static_cast<double>(target)),
                        effort_.trajectories);
    }
    return std::move(entries_);
  }

 private:
  [[nodiscard]] bool is_enough(std::size_t paths) const {
    const Moments& best = entries_.front().cost;
    // A variance of 0 may only mean that a rare event has not happened yet.
    return effort_.affordable && paths >= *effort_.affordable && best.standard_error() > 0 &&
           best.standard_error() <= kPrecise * std::fabs(best.mean);
  }

  /// Moves the sequences that are still in the race to the front, and returns their number.
  std::size_t contenders(std::size_t target) {
    const Moments last = entries_[std::min(effort_.places, entries_.size()) - 1].cost;
    const auto end =
        std::stable_partition(entries_.begin(), entries_.end(), [&](const RankedSequence& entry) {
          return entry.cost.mean - kRaceStandardErrors * entry.cost.standard_error() <=
                 last.mean + kRaceStandardErrors * last.standard_error();
        });
    // Each contender needs target / 2 new paths.
    const std::size_t allowed = std::max(
        effort_.runners * effort_.places,
        effort_.runners * effort_.runners * entries_.size() * effort_.block / (4 * target));
    return std::min(static_cast<std::size_t>(end - entries_.begin()), allowed);
  }

  /// Brings the first `count` entries up to `target` paths. Returns whether any needed it.
  bool top_up(std::size_t count, std::size_t target) {
    std::map<double, std::map<Sequence, Moments*>> by_paths;
    for (RankedSequence& entry : std::span(entries_).first(count)) {
      if (entry.cost.count < static_cast<double>(target))
        by_paths[entry.cost.count][entry.controls] = &entry.cost;
    }
    for (const auto& [paths, group] : by_paths) {
      const auto done = static_cast<std::size_t>(paths);
      std::vector<Sequence> sequences;
      for (const auto& [sequence, cost] : group) sequences.push_back(sequence);

      const std::size_t block = std::clamp((target - done) / 2, effort_.block, effort_.late_block);
      const std::vector<Moments> costs = cost_sequences(
          run_.comm, SampledFlow(run_, Purpose::Ranking, done), sequences, target - done, block);
      for (std::size_t i = 0; i < sequences.size(); ++i) group.at(sequences[i])->merge(costs[i]);
    }
    sort_entries(entries_);
    return !by_paths.empty();
  }

  const Run& run_;
  RankingEffort effort_;
  std::vector<RankedSequence> entries_;
};

}  // namespace

Policy Ranking::policy_of(const Problem& problem, const RankedSequence& entry) const {
  Policy policy;
  for (const std::size_t place : entry.controls) {
    policy.open_loop.push_back(decision(problem, place).control);
    append(policy.open_loop_inputs, {}, decision(problem, place).inputs);
  }
  return policy;
}

// A race with fewer rounds and smaller blocks does more work, but far less of it one after another.
RankingEffort RankingEffort::full(const Run& run, Method method) {
  constexpr double kWideEffort = 4;
  RankingEffort effort{.growth = 2 * std::max(run.effort(), 1.0)};
  if (run.effort() >= kWideEffort) effort.block = effort.late_block = kMinBatch;
  if (method == Method::Hybrid) {
    effort.places = run.problem.settings.hybrid.good_policies;
    return effort;
  }
  const auto scale = [](std::size_t& count, double factor, double min) {
    count = static_cast<std::size_t>(std::max(factor * static_cast<double>(count), min));
  };
  // The beam's selection takes the square of its width, on every rank.
  scale(effort.beam, std::sqrt(run.effort()), kMinLightBeam);
  scale(effort.max_sequences, std::sqrt(run.effort()), 1);
  scale(effort.trajectories, run.effort(), kMinBatch);
  return effort;
}

RankingEffort RankingEffort::light_for_ode(const Run& run) {
  // A beam of 16 through this many stages times reactions times decisions takes a tenth of a
  // second.
  constexpr std::size_t kUsualSize = 256;
  const std::size_t size = run.stages() * (run.problem.reactions.size() + 1) *
                           representative_controls(run.problem).size();
  return {.places = 1,
          .runners = 2,
          .block = 32,
          .max_sequences = 256,
          .beam = std::clamp(kLightBeam * kUsualSize / size, kMinLightBeam, kLightBeam),
          .samples_decisions = true};
}

RankingEffort RankingEffort::light(const Run& run) {
  // The core seconds of the search, and of each finalist, where a trajectory takes `kUsualPrice`.
  // They grow with the root of that price, as the solvers' work does.
  constexpr double kSearchSeconds = 0.06;
  constexpr double kFinalistSeconds = 0.02;
  constexpr double kUsualPrice = 1e-5;
  // For each place in the beam and each decision, the search simulates about this many paths.
  constexpr double kSearchPaths = kBeamSamples + 2 * kLocalSamples;
  const double paths_per_second = 1 / std::sqrt(path_price(run) * kUsualPrice);
  const auto paid_for = [&](double count, std::size_t min, std::size_t max) {
    return static_cast<std::size_t>(
        std::clamp(count * paths_per_second, static_cast<double>(min), static_cast<double>(max)));
  };
  const auto decisions = static_cast<double>(representative_controls(run.problem).size());
  RankingEffort effort = light_for_ode(run);
  effort.beam = paid_for(kSearchSeconds / (kSearchPaths * decisions), kMinLightBeam, kLightBeam);
  effort.affordable = paid_for(kFinalistSeconds, 256, effort.trajectories);
  effort.trajectories = paid_for(kFinalistSeconds, 256, effort.trajectories);
  return effort;
}

Ranking rank_by_ode(const Run& run, RankingEffort effort) {
  effort = with_settings(effort, run.problem.settings.open_loop);
  Ranking ranking{.exhaustive = can_enumerate(run, effort)};
  const OdeFlow coarse(run.problem, LimitOde::kCoarse);
  const std::vector<Sequence> sequences =
      ranking.exhaustive ? all_sequences(run) : search(run, effort, coarse, coarse, {});
  const std::vector<Moments> costs =
      cost_sequences(run.comm, OdeFlow(run.problem, LimitOde::kFine), sequences, 1, 1);
  for (std::size_t i = 0; i < sequences.size(); ++i)
    ranking.entries.push_back({sequences[i], costs[i]});
  sort_entries(ranking.entries);
  return ranking;
}

Ranking rank_by_simulation(const Run& run, RankingEffort effort, const Ranking& hints) {
  effort = with_settings(effort, run.problem.settings.open_loop);
  const bool exhaustive = can_enumerate(run, effort);
  const std::vector<Sequence> sequences =
      exhaustive ? all_sequences(run)
                 : search(run, effort, SampledFlow(run, Purpose::Search, 0),
                          SampledFlow(run, Purpose::Search, 1), hints);
  return {Race(run, effort, sequences).finish(), exhaustive};
}

}  // namespace jumpctl::core
