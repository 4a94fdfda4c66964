#pragma once

#include <memory>

#include "simulate/ode/stepper.hpp"

namespace jumpctl::core {

/// Starts with an explicit method, and hands over to CVODE if that needs so many steps that the
/// system is likely stiff. Every step is under error control; where that fails, so does `step`.
class Integrator final : public Stepper {
 public:
  /// `system` must outlive this.
  Integrator(const OdeSystem& system, const OdeState& start);

  bool step(OdeState& state) override;
  [[nodiscard]] std::vector<double> interpolate(double t) const override {
    return method_->interpolate(t);
  }

 private:
  const OdeSystem& system_;
  std::unique_ptr<Stepper> method_;
  bool is_implicit_ = false;
};

}  // namespace jumpctl::core
