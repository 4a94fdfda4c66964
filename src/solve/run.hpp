// What every phase of a run works with.
#pragma once

#include <cstdint>

#include "model/problem.hpp"
#include "parallel/team.hpp"
#include "simulate/simulator.hpp"

namespace jumpctl::core {

struct Run {
  const Problem& problem;
  const Simulator& simulator;
  Team& team;
  std::uint64_t seed = 0;

  [[nodiscard]] std::size_t species() const { return problem.species.size(); }
  [[nodiscard]] std::size_t controls() const { return problem.controls.size(); }
  [[nodiscard]] std::size_t stages() const { return problem.horizon.stages(); }
  [[nodiscard]] Progress& progress() const { return team.progress(); }
};

}  // namespace jumpctl::core
