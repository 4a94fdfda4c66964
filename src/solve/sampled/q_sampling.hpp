// One stage of the backward sweep that the feedback, hybrid and fitted methods share. It estimates
// the Bellman equation by Monte Carlo: Q(x, u) is the mean, over paths from x under control u, of
// the stage's cost plus the continuation value of the successor state. The methods differ in which
// states a stage has, and in how they find that continuation value.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "policy/stage_table.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// Paths that have just run one stage under some `controls`, each from the state that its key
/// names. The batch has all the samples of one control before those of the next.
struct Successors {
  PathBatch& batch;
  const StateSet& origins;
  std::size_t stage;
  Range controls;

  [[nodiscard]] std::size_t first_path_of(std::size_t control) const {
    return (control - controls.first) * (batch.size() / controls.size());
  }
};

/// Adds the continuation value of its successor state to each path's cost. It may return a
/// diagnostic for each path, such as whether the path was redrawn.
using Continuation = std::function<std::vector<double>(const Successors&)>;

struct SampledStage {
  QValues values;
  double figure = 0;  ///< The mean of the continuation's diagnostics.
};

struct StageSampling {
  std::size_t stage = 0;
  std::size_t pass = 0;              ///< Passes have independent random numbers.
  std::vector<std::size_t> samples;  ///< By state, for each control.

  static StageSampling even(const StateSet& states, std::size_t stage, std::size_t samples) {
    return {stage, stage, std::vector<std::size_t>(states.size(), samples)};
  }
};

/// The mean cost of each state and control. A state's controls share their random numbers.
SampledStage sample_stage(const Run& run, const StateSet& states, const StageSampling& sampling,
                          const Continuation& continuation);

/// A control under which any path has exploded counts as infinitely costly throughout the stage,
/// unless all have. Its Q-values are set just high enough to lose, so that they can still be
/// fitted.
void rule_out_explosions(QValues& values);

/// The paths for each state and control (M in the paper), where the user gives no number. The fewer
/// the states and stages, the more each state gets.
std::size_t default_samples(const Run& run, std::size_t stages, double states);

/// The doubles that `sample_stage` holds for each state and control: two copies of a `Moments`, a
/// Q-value and its standard error.
inline constexpr double kTallyNumbers = 12;

/// Simulates stage 0 once for policy iteration, which reuses the same paths in every iteration.
/// Returns the `length` numbers that `record` makes of each path, by state, control and sample.
Numbers record_stage(const Run& run, const StateSet& states, std::size_t samples,
                     std::size_t length, const std::function<Numbers(const Successors&)>& record);

/// The mean of `cost(record)` for each state and control.
template <typename Cost>
QValues average_records(const Run& run, const Numbers& records, std::size_t samples,
                        std::size_t length, const Cost& cost) {
  QValues values{.controls = run.controls()};
  const auto count = static_cast<double>(samples);
  for (std::size_t first = 0; first < records.size(); first += samples * length) {
    // Costs are taken relative to the first, so that a large common level costs no precision.
    const double origin = cost(&records[first]);
    double sum = 0;
    double squares = 0;
    for (std::size_t sample = 1; sample < samples; ++sample) {
      const double gap = cost(&records[first + sample * length]) - origin;
      sum += gap;
      squares += gap * gap;
    }
    values.q.push_back(origin + sum / count);
    values.standard_error.push_back(
        std::sqrt(std::max(0.0, squares - sum * sum / count) / (count * (count - 1))));
  }
  return values;
}

}  // namespace jumpctl::core
