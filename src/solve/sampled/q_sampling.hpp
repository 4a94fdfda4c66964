// One stage of the backward sweep, which all the sampled methods share. They differ in which states
// a stage has, and in what a path is worth where it lands.
#pragma once

#include <functional>

#include "policy/stage_table.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// Paths that have just run one stage under one control, each from the state that its key names.
struct Arrivals {
  PathBatch& batch;
  const StateSet& origins;
  std::size_t stage;
  std::size_t control;
};

/// Adds to each path's cost what the rest of the horizon is worth. Returns a figure of the method's
/// own for each path, or nothing.
using Landing = std::function<std::vector<double>(const Arrivals&)>;

struct SampledStage {
  QValues values;
  double figure = 0;  ///< The mean of the landing's figures.
};

/// The mean cost of `samples` paths for each state and control. A state's controls share their
/// random numbers.
SampledStage sample_stage(const Run& run, const StateSet& states, std::size_t stage,
                          std::size_t samples, const Landing& landing);

/// M where the user gives none: the fewer the states, the more each can have.
std::size_t default_samples(std::size_t states);

}  // namespace jumpctl::core
