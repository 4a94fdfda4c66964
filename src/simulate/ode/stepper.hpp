// An initial value problem, and what a method for it must offer.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace jumpctl::core {

struct OdeSystem {
  /// Writes dy/dt, and must not throw. A slope that is not finite makes a method try a shorter
  /// step.
  std::function<void(std::span<const double> y, std::span<double> slope, double t)> slope;
  /// Each step's error in y stays under `tolerance` (|y| + scale).
  std::vector<double> scale;
  double tolerance = 0;
  double end = 0;                   ///< No step passes this time, and the last one ends on it.
  double max_step = 0;              ///< It may change from one step to the next.
  std::vector<double> small_sizes;  ///< Differences in y are taken relative to at least these.
};

struct OdeState {
  std::vector<double> y;
  double t = 0;
};

class Stepper {
 public:
  virtual ~Stepper() = default;

  /// Takes `state`, which must be where this stepper left it, one step on. Returns false, and
  /// leaves it as it is, if the method can go no further.
  virtual bool step(OdeState& state) = 0;
  /// Returns the solution at a time within the last step.
  [[nodiscard]] virtual std::vector<double> interpolate(double t) const = 0;
};

}  // namespace jumpctl::core
