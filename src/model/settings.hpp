// The methods' tables of the problem file, with their defaults.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "model/diagnostics.hpp"

namespace jumpctl::core {

struct SimulatorSettings {
  double leap_tolerance = 0.05;          ///< epsilon of Cao, Gillespie and Petzold
  std::uint64_t max_steps = 20'000'000;  ///< Of one trajectory in one stage.
};

struct OpenLoopSettings {
  std::optional<std::uint64_t> trajectories;
  bool race = true;
  std::optional<std::uint64_t> max_sequences;  ///< Past this many, they are searched.
  std::optional<std::uint64_t> beam;
};

struct HybridSettings {
  std::uint64_t good_policies = 3;           ///< n_ol
  double cost_tolerance = 0.05;              ///< epsilon_ol
  double width = 3;                          ///< zeta
  std::uint64_t pilot_trajectories = 5'000;  ///< M_ol
  double near = 0.02;                        ///< epsilon_near
  std::optional<std::uint64_t> samples;      ///< M
};

struct DensityRange {
  double low = 0;
  double high = 0;
  Location where;
};

/// By species. The solver chooses the range of any species that is left out.
using DensityBox = std::map<std::size_t, DensityRange>;

struct FeedbackSettings {
  DensityBox box;
  std::optional<std::uint64_t> samples;  ///< M
};

struct ExactSettings {
  DensityBox box;
  double max_seconds = 1800;  ///< Of one box, by the estimate.
};

struct FittedSettings {
  std::optional<std::uint64_t> states;
  std::optional<std::uint64_t> samples;
  std::optional<std::uint64_t> rounds;
};

struct Settings {
  SimulatorSettings simulator;
  OpenLoopSettings open_loop;
  HybridSettings hybrid;
  FeedbackSettings feedback;
  ExactSettings exact;
  FittedSettings fitted;
};

}  // namespace jumpctl::core
