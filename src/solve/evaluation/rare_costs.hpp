// The part of a policy's cost that lies in paths too rare for plain simulation.
//
// A path's cost is split into the part within a usual range, which plain paths estimate well, and
// the excess beyond it. Splitting estimates the excess where plain paths miss it, or meet it only a
// few times.
#pragma once

#include "solve/evaluation/evaluation.hpp"
#include "solve/evaluation/splitting.hpp"

namespace jumpctl::core {

/// The range that holds all but the most extreme of the pilots' costs.
Enclosure usual_costs(const SamplePaths& pilots);

class RareCosts {
 public:
  /// Probes each coordinate with a few paths. `plain` has the costs of plain paths under `policy`.
  RareCosts(const Run& run, const Policy& policy, const SamplePaths& pilots, const Moments& plain);

  /// Whether the probes found more cost than the plain paths' error allows for, or a few of those
  /// dominate their mean.
  [[nodiscard]] bool are_suspected() const { return !coordinates_.empty(); }

  struct Excess {
    Moments over_usual;  ///< Over independent replicas.
    /// Whether enough of it lies beyond every plain path's cost to matter.
    bool was_missed = false;
  };
  /// Estimates the excess with work in proportion to that of the plain paths, and more if it is
  /// noisy. Returns nothing if
  /// they meet a fault.
  [[nodiscard]] std::optional<Excess> estimate() const;

  /// Returns a row for each state that split paths are in at a stage's start: the stage, then the
  /// counts.
  [[nodiscard]] Numbers visited_states(std::size_t paths) const;

 private:
  /// Returns the `Measure`s of one replica, or nothing if it meets a fault.
  [[nodiscard]] Numbers measure(std::span<const Coordinate> coordinates, std::size_t size,
                                std::uint64_t replica) const;
  [[nodiscard]] bool matters(double excess) const;

  const Run& run_;
  Splitting splitting_;
  Enclosure usual_;
  Moments plain_;
  std::vector<Coordinate> coordinates_;  ///< Those that led to rare costs.
};

/// Whether one path makes so much of the variance that the standard error is unreliable.
bool is_dominated(const Moments& cost, double min_share);

}  // namespace jumpctl::core
