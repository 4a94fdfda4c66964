// Follows paths into states that plain simulation does not reach, by weighted-ensemble splitting
// (Huber and Kim, Biophys. J. 70, 97, 1996). At short intervals, paths in the tails of
// some coordinates, or of the cost so far, are split and those in the bulk are thinned out, with
// weights that keep every mean unbiased. Splitting cannot help a reaction that is rare in every
// state, so each path is also made to fire such a reaction, in a copy that takes its probability as
// its weight.
#pragma once

#include <functional>

#include "policy/policy.hpp"
#include "solve/evaluation/evaluation.hpp"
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

class Splitting {
 public:
  /// The `pilots` must follow `policy`. They show which reactions are rare.
  Splitting(const Run& run, const Policy& policy, const SamplePaths& pilots);

  /// Takes about `size` paths to the end of the horizon, and calls `see` at the start of each
  /// stage. Each `replica` is independent of the others.
  WeightedPaths run(
      std::span<const Coordinate> coordinates, std::size_t size, std::uint64_t replica,
      const std::function<void(std::size_t stage, const WeightedPaths&)>& see = {}) const;

 private:
  /// How often in the stage the paths are resampled.
  [[nodiscard]] std::size_t slices_of(std::size_t stage, const PathBatch& batch) const;
  void advance(WeightedPaths& paths, std::size_t stage, double from, double to) const;
  void fire_rare_reactions(WeightedPaths& paths, double time, double duration,
                           const StreamKey& key) const;
  [[nodiscard]] WeightedPaths resample(const WeightedPaths& paths,
                                       std::span<const Coordinate> coordinates, std::size_t size,
                                       double time, StreamKey key) const;

  const Run& run_;
  const Policy& policy_;
  std::vector<Reaction> rare_;
  Problem common_;  ///< The problem without the rare reactions.
  Simulator simulator_;
};

}  // namespace jumpctl::core
