// Rates that follow the time are held constant over parts of a step, by the commutator-free Magnus
// method of order 4 (Blanes and Moan, Appl. Numer. Math. 56, 1519, 2006).
#pragma once

#include <algorithm>
#include <array>

#include "model/laws.hpp"
#include "solve/exact/cost_pieces.hpp"

namespace jumpctl::core {

/// A weighted mean of a function's values at two times, or its value at one.
struct Blend {
  /// Each half of a step gives this weight to the nearer of Gauss's two points.
  static constexpr double kNearWeight = 0.5 + 2 * kGaussOffset;

  double near = 0;
  double far = near;

  /// What holds in the first half of the step, and in the second.
  static std::array<Blend, 2> halves_of(double from, double to) {
    const double early = std::lerp(from, to, 0.5 - kGaussOffset);
    const double late = std::lerp(from, to, 0.5 + kGaussOffset);
    return {{{early, late}, {late, early}}};
  }

  template <typename Function>
  [[nodiscard]] double of(const Function& at) const {
    return near == far ? at(near) : std::lerp(at(far), at(near), kNearWeight);
  }

  /// The far point has a negative weight, which a steep rate must not turn into a negative rate.
  [[nodiscard]] double rate(const Problem& problem, const Reaction& reaction, std::size_t control,
                            State state) const {
    const auto at = [&](double time) {
      return propensity(problem, reaction, control, state, time);
    };
    return reaction.follows_time ? std::max(of(at), 0.0) : at(near);
  }

  friend bool operator==(const Blend&, const Blend&) = default;
};

}  // namespace jumpctl::core
