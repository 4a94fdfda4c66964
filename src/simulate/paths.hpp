// Trajectories in progress.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "model/problem.hpp"
#include "simulate/streams.hpp"

namespace jumpctl::core {

using PathIndex = std::uint32_t;

struct Path {
  StreamKey key;
  double cost = 0;    ///< The discounted cost so far.
  double events = 0;  ///< The events that the SSA simulated one by one.
  double leaps = 0;
  double leapt_events = 0;  ///< The expected number of events within those leaps.

  // The rest describes the stage and the interval that are being simulated.
  Stream stream{};
  std::size_t control = 0;
  double left = 0;      ///< The time that remains.
  double running = 0;   ///< The integral of the running cost, not discounted.
  double steps = 0;     ///< In this stage.
  double pause_at = 0;  ///< The value of `steps` at which the kernel hands the path back.
  /// What the hazard lacks of the next jump, or 0. The moment at which the flow kernel hands a path
  /// back may depend on it, so drawing it again would lose jumps.
  double hazard = 0;
  double paced_steps = 0;  ///< The value of `steps` when its pace was last checked.
  double paced_left = 0;   ///< That of `left`.
};

class PathBatch {
 public:
  explicit PathBatch(const Problem& problem)
      : species_(problem.species.size()), inputs_(problem.inputs.size()) {}

  void add(const StreamKey& key, std::span<const double> start) {
    paths_.push_back({.key = key});
    counts_.insert(counts_.end(), start.begin(), start.end());
    values_.resize(values_.size() + inputs_);
  }

  /// Adds a path that goes on from where one of `other` is, under the same decision.
  Path& add_copy(const PathBatch& other, std::size_t index, std::span<const double> state) {
    const Path original = other[index];
    add({}, state);
    set_decision(size() - 1, other.decision(index));
    return paths_.back() = original;
  }

  void reserve(std::size_t paths) {
    paths_.reserve(paths);
    counts_.reserve(paths * species_);
    values_.reserve(paths * inputs_);
  }

  /// The decision must be given by its control and inputs.
  void set_decision(std::size_t index, DecisionRef decision) {
    paths_[index].control = decision.index;
    std::ranges::copy(decision.inputs, values_.data() + index * inputs_);
  }
  [[nodiscard]] DecisionRef decision(std::size_t index) const {
    return {paths_[index].control, {values_.data() + index * inputs_, inputs_}};
  }

  [[nodiscard]] std::size_t size() const { return paths_.size(); }
  Path& operator[](std::size_t index) { return paths_[index]; }
  const Path& operator[](std::size_t index) const { return paths_[index]; }

  std::span<double> state(std::size_t index) { return {&counts_[index * species_], species_}; }
  [[nodiscard]] std::span<const double> state(std::size_t index) const {
    return {&counts_[index * species_], species_};
  }

  [[nodiscard]] std::vector<PathIndex> all() const {
    std::vector<PathIndex> indices(size());
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }

 private:
  std::size_t species_;
  std::size_t inputs_;
  std::vector<Path> paths_;
  std::vector<double> counts_;
  std::vector<double> values_;  ///< Of the inputs.
};

}  // namespace jumpctl::core
