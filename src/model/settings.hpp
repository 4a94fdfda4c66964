// The methods' tables of the problem file, with their defaults.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "model/diagnostics.hpp"

namespace jumpctl::core {

struct SimulatorSettings {
  double leap_tolerance = 0.05;          ///< Cao, Gillespie and Petzold call it epsilon.
  std::uint64_t max_steps = 20'000'000;  ///< The limit for one trajectory in one stage.
};

struct SolverSettings {
  bool drop_bystanders = true;
  /// Multiplies the work that a method would choose for itself. It leaves the settings below alone.
  double effort = 1;
};

struct OpenLoopSettings {
  std::optional<std::uint64_t> trajectories;
  bool race = true;
  std::optional<std::uint64_t> max_sequences;  ///< Past this many, they are searched.
  std::optional<std::uint64_t> beam;
};

/// The symbols and the defaults are those of Zhang, Hartmann and von Kleist.
struct HybridSettings {
  std::uint64_t good_policies = 3;  ///< n_ol, the sequences that the state sets are built around.
  double cost_tolerance = 0.05;     ///< epsilon_ol, how much more than the best those may cost.
  double width = 3;                 ///< zeta, the half-width of a set in standard deviations.
  std::uint64_t pilot_trajectories = 5'000;  ///< M_ol, the pilot paths for each sequence.
  double near = 0.02;  ///< epsilon_near, the density within which a neighbour decides.
  std::optional<std::uint64_t> samples;  ///< M, the paths for each state and control.
};

struct DensityRange {
  double low = 0;
  double high = 0;
  Location where;
};

/// The key is the species. The solver chooses the range of any species that is left out.
using DensityBox = std::map<std::size_t, DensityRange>;

struct FeedbackSettings {
  DensityBox box;
  std::optional<std::uint64_t> samples;  ///< M, the paths for each state and control.
};

struct ExactSettings {
  DensityBox box;
  double max_seconds = 1800;  ///< The states stop growing at this estimated time.
};

struct FittedSettings {
  std::optional<std::uint64_t> states;
  std::optional<std::uint64_t> samples;
  std::optional<std::uint64_t> rounds;
};

struct NeuralSettings {
  std::optional<std::uint64_t> states;
  std::optional<std::uint64_t> rounds;
  std::optional<std::uint64_t> width;  ///< The units in a hidden layer.
};

struct Settings {
  SimulatorSettings simulator;
  SolverSettings solver;
  OpenLoopSettings open_loop;
  HybridSettings hybrid;
  FeedbackSettings feedback;
  ExactSettings exact;
  FittedSettings fitted;
  NeuralSettings neural;
  /// The keys that the user set, such as "hybrid.near". The others hold this release's defaults.
  std::set<std::string> given;
};

}  // namespace jumpctl::core
