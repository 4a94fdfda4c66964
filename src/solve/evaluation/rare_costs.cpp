#include "solve/evaluation/rare_costs.hpp"

#include <algorithm>

namespace jumpctl::core {
namespace {

/// A probe only has to reach the rare states, and every evaluation pays for it.
constexpr std::size_t kProbePaths = 192;
/// The replicas' estimates are skewed, so their standard error needs several to be usable.
constexpr double kMinReplicas = 8;
constexpr double kMaxReplicas = 256;
constexpr double kPlainPathsPerReplica = 800;
constexpr std::size_t kReplicaPaths = 512;
/// Replicas of different kinds are numbered this far apart.
constexpr std::uint64_t kReplicaKind = 1U << 16U;
/// A noisy estimate gets up to this many times the replicas that its plain paths pay for.
constexpr double kMaxEffort = 4;

enum Measure : std::uint8_t {
  kExcess,      ///< The mean excess beyond the usual range.
  kExcessSize,  ///< Its mean size.
  kUnseen,      ///< The same beyond the range of the plain paths.
  kAlarm,       ///< The same, with the paths that are far beyond it weighted up.
  kMeasures,
};

}  // namespace

Enclosure usual_costs(const SamplePaths& pilots) {
  constexpr std::size_t kPathsPerOutlier = 100;
  Numbers costs = pilots.costs;
  std::ranges::sort(costs);
  const std::size_t outliers = costs.size() / kPathsPerOutlier;
  return {costs[outliers], costs[costs.size() - 1 - outliers]};
}

bool is_dominated(const Moments& cost, double min_share) {
  // Among n normal costs, the most extreme makes about 2 ln(n) / n of the variance.
  constexpr double kUsualSquare = 25;
  const double extreme = std::max(cost.max - cost.mean, cost.mean - cost.min);
  return extreme * extreme > std::max(min_share, kUsualSquare / cost.count) * cost.squares &&
         extreme > kResolution * std::fabs(cost.mean);
}

RareCosts::RareCosts(const Run& run, const Policy& policy, const SamplePaths& pilots,
                     const Moments& plain)
    : run_(run),
      splitting_(run, policy, pilots.counts),
      usual_(usual_costs(pilots)),
      plain_(plain) {
  // With fewer than about 50 such paths, a normal interval covers too seldom.
  constexpr double kDominantShare = 0.02;
  // A coordinate is kept if its probe found this share of what the best one did.
  constexpr double kUsefulShare = 0.03;
  const std::vector<Coordinate> all = splitting_coordinates(run.problem);
  // The last probe spreads paths along all coordinates at once.
  const std::size_t probes = all.size() > 1 ? all.size() + 1 : all.size();
  const auto compute = [&](Range units) {
    Numbers rows;
    for (std::size_t i = units.first; i < units.last; ++i) {
      const Numbers found =
          measure(i < all.size() ? std::span(all).subspan(i, 1) : all, kProbePaths, i);
      append(rows, units, found.empty() ? Numbers(kMeasures) : found);
    }
    return rows;
  };
  const Numbers rows = run.comm.run({.units = probes, .compute = compute, .quiet = true});
  const auto largest = [&](std::size_t column) {
    double size = 0;
    for (std::size_t i = column; i < rows.size(); i += kMeasures) size = std::max(size, rows[i]);
    return size;
  };
  // Plain paths that all cost the same say nothing, so the probes are not the last word either.
  if (plain.count > 1 && plain.min == plain.max && largest(kAlarm) == 0) coordinates_ = all;
  if (!matters(largest(kAlarm)) && !is_dominated(plain, kDominantShare)) return;
  const std::size_t column = matters(largest(kAlarm)) ? kAlarm : kExcessSize;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (rows[i * kMeasures + column] >= kUsefulShare * largest(column))
      coordinates_.push_back(all[i]);
  }
  if (coordinates_.empty()) coordinates_ = all;
}

bool RareCosts::matters(double excess) const {
  constexpr double kShareOfError = 0.25;
  return excess >
         std::max(kShareOfError * plain_.standard_error(), kResolution * std::fabs(plain_.mean));
}

Numbers RareCosts::measure(std::span<const Coordinate> coordinates, std::size_t size,
                           std::uint64_t replica) const {
  // One probe can put the probability of a deep excursion far too low. So a cost of this many
  // widths of the usual range is looked into even if it seems too rare to matter.
  constexpr double kFar = 30;
  constexpr double kAlarmFactor = 1000;
  Numbers sums(kMeasures);
  try {
    const auto [batch, weights] = splitting_.run(coordinates, size, replica);
    for (std::size_t path = 0; path < batch.size(); ++path) {
      if (has_exploded(batch[path])) continue;
      const double cost = batch[path].cost;
      const double excess = cost - std::clamp(cost, usual_.low, usual_.high);
      const double unseen = std::fabs(cost - std::clamp(cost, plain_.min, plain_.max));
      sums[kExcess] += weights[path] * excess;
      sums[kExcessSize] += weights[path] * std::fabs(excess);
      sums[kUnseen] += weights[path] * unseen;
      sums[kAlarm] +=
          weights[path] * unseen * (unseen > kFar * (usual_.high - usual_.low) ? kAlarmFactor : 1);
    }
  } catch (const InputError&) {
    // Splitting reaches states so rare that the model need not make sense there.
    return {};
  }
  return sums;
}

std::optional<RareCosts::Excess> RareCosts::estimate() const {
  constexpr double kPreciseShare = 0.1;
  const double paid_for = std::min(plain_.count / kPlainPathsPerReplica, kMaxReplicas);
  const auto first = static_cast<std::size_t>(std::max(paid_for, kMinReplicas));
  Excess excess;
  Moments unseen;
  for (std::size_t done = 0, count = first;
       done == 0 || static_cast<double>(2 * done) <= kMaxEffort * paid_for;
       done += count, count = done) {
    const auto compute = [&](Range replicas) {
      Numbers rows;
      for (std::size_t i = replicas.first; i < replicas.last; ++i)
        append(rows, replicas, measure(coordinates_, kReplicaPaths, kReplicaKind + done + i));
      return rows;
    };
    const Numbers rows = run_.comm.run({.units = count, .compute = compute});
    if (rows.size() < count * kMeasures) return std::nullopt;
    for (std::size_t i = 0; i < rows.size(); i += kMeasures) {
      excess.over_usual.add(rows[i + kExcess]);
      unseen.add(rows[i + kUnseen]);
    }
    const double error = excess.over_usual.standard_error();
    if (!matters(error) || error < kPreciseShare * std::fabs(excess.over_usual.mean)) break;
  }
  excess.was_missed = matters(unseen.mean);
  return excess;
}

Numbers RareCosts::visited_states(std::size_t paths) const {
  const auto compute = [&](Range replicas) {
    Numbers rows;
    const auto record = [&](std::size_t stage, const WeightedPaths& split) {
      for (const PathIndex path : split.batch.all()) {
        if (has_exploded(split.batch[path])) continue;
        rows.push_back(static_cast<double>(stage));
        rows.insert(rows.end(), split.batch.state(path).begin(), split.batch.state(path).end());
      }
    };
    for (std::size_t i = replicas.first; i < replicas.last; ++i) {
      try {
        splitting_.run(coordinates_, kProbePaths, 2 * kReplicaKind + i, record);
      } catch (const InputError&) {
        // The stages before the fault are still of use.
      }
    }
    return rows;
  };
  return run_.comm.run({.units = paths / kProbePaths + 1, .compute = compute, .quiet = true});
}

}  // namespace jumpctl::core
