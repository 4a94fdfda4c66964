// Follows paths into states that plain simulation does not reach, by weighted-ensemble splitting
// (Huber and Kim, Biophys. J. 70, 97, 1996). At short intervals, paths in the tails of
// some coordinates, or of the cost so far, are split and those in the bulk are thinned out, with
// weights that keep every mean unbiased. Splitting cannot help a reaction that is rare in every
// state, so each path is also made to fire such a reaction, in a copy that takes its probability as
// its weight.
#pragma once

#include <functional>

#include "policy/policy.hpp"

#include "solve/run.hpp"

namespace jumpctl::core {

/// A function of the state along which paths are spread out.
using Coordinate = std::function<double(const Scope&)>;

/// The distances to the costs' comparisons and kinks, and then the species, as far as they are few.
std::vector<Coordinate> splitting_coordinates(const Problem& problem);

/// Weighted paths. Their weights sum to 1 on average.
struct WeightedPaths {
  PathBatch batch;
  Numbers weights;
};

/// Where a path starts within a stage, with that stage's control already chosen and paid for.
struct Entry {
  std::size_t stage = 0;
  std::size_t control = 0;
  double time = 0;
  std::vector<double> state;
};

class Splitting {
 public:
  /// The `usual_states` show which reactions are rare. Paths start at the problem's start, or else
  /// at the `entries`, which must be in the order of their times and outlive this.
  Splitting(const Run& run, const Policy& policy, const Numbers& usual_states,
            std::span<const Entry> entries = {});

  /// Takes about `size` paths to the end of the horizon, and calls `see` at the start of each
  /// stage. Each `replica` is independent of the others.
  WeightedPaths run(
      std::span<const Coordinate> coordinates, std::size_t size, std::uint64_t replica,
      const std::function<void(std::size_t stage, const WeightedPaths&)>& see = {}) const;

 private:
  /// How often in the stage the paths are resampled.
  [[nodiscard]] std::size_t slices_of(std::size_t stage, const PathBatch& batch) const;
  /// Also starts the entries that are due, of which `entered` have been.
  void advance(WeightedPaths& paths, std::size_t stage, double from, double to,
               std::size_t& entered, StreamKey key) const;
  void fire_rare_reactions(WeightedPaths& paths, double time, double duration,
                           const StreamKey& key) const;
  [[nodiscard]] WeightedPaths resample(const WeightedPaths& paths,
                                       std::span<const Coordinate> coordinates, std::size_t size,
                                       double time, StreamKey key) const;

  const Run& run_;
  const Policy& policy_;
  std::span<const Entry> entries_;
  std::vector<Reaction> rare_;
  Problem common_;  ///< The problem without the rare reactions.
  Simulator simulator_;
};

}  // namespace jumpctl::core
