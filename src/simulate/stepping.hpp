// How a simulator advances its paths.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "model/problem.hpp"

namespace jumpctl::core {

enum class SimulatorKind : std::uint8_t { Ssa, Tau };

inline std::string_view name_of(SimulatorKind kind) {
  return kind == SimulatorKind::Ssa ? "ssa" : "tau";
}

/// The last two draw the same random numbers for the same purposes, so their paths stay close, and
/// differ by little more than the error of leaping.
enum class LeapScheme : std::uint8_t {
  Plain,
  Coarse,  ///< The same law as `Plain`, with each Poisson count drawn in two parts.
  Fine,    ///< Each leap is taken as two of half the length.
};

/// What a trial run has measured, as means over one trajectory.
struct TrialWork {
  double events = 0;
  double leaping = 0;  ///< Its work under tau-leaping, in SSA events.
  bool has_explosion = false;

  [[nodiscard]] double under(SimulatorKind kind) const {
    return kind == SimulatorKind::Ssa ? events : leaping;
  }
};

struct Stepping {
  /// Takes the tolerance and the limit from the problem's settings.
  Stepping(const Problem& problem, SimulatorKind kind)
      : ssa_steps(kind == SimulatorKind::Ssa ? kInfinity : 0),
        leap_tolerance(problem.settings.simulator.leap_tolerance),
        max_steps(static_cast<double>(problem.settings.simulator.max_steps)) {}

  /// A path takes this many steps of each stage by the SSA, and may leap after them.
  double ssa_steps;
  double leap_tolerance;
  LeapScheme scheme = LeapScheme::Plain;
  double max_steps;  ///< For one path in one stage.
  /// A path goes on past `max_steps` while its pace would end the stage within this many.
  double extended_steps = 0;
  bool is_automatic = false;       ///< A trial chose `ssa_steps`, and not the user.
  std::optional<TrialWork> trial;  ///< Kept, so that a run makes its trial only once.

  [[nodiscard]] SimulatorKind kind() const {
    return ssa_steps == 0 ? SimulatorKind::Tau : SimulatorKind::Ssa;
  }
  [[nodiscard]] bool may_leap() const { return ssa_steps < kInfinity; }
};

}  // namespace jumpctl::core
