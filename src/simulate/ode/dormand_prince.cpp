#include "simulate/ode/dormand_prince.hpp"

#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>

namespace jumpctl::core {
namespace {

/// Odeint's own step control has one absolute tolerance for all components, which does not suit
/// counts beside a cost, and it accepts a step whose error is not a number.
class DormandPrince final : public Stepper {
 public:
  DormandPrince(const OdeSystem& system, const OdeState& start, std::size_t max_attempts)
      : system_(system),
        attempts_left_(max_attempts),
        step_(system.max_step),
        before_(start),
        after_(start),
        slope_before_(start.y.size()),
        slope_after_(start.y.size()),
        error_(start.y.size()) {
    system.slope(start.y, slope_after_, start.t);
  }

  bool step(OdeState& state) override {
    // These are the usual values; see Hairer, Norsett and Wanner, Solving ODEs I, section II.4.
    constexpr double kSafety = 0.9;
    constexpr double kMaxChange = 5;
    constexpr double kErrorOrder = 5;
    std::swap(before_, after_);
    slope_before_.swap(slope_after_);
    while (attempts_left_ > 0) {
      --attempts_left_;
      const bool is_last = step_ >= system_.end - before_.t;
      if (is_last) step_ = system_.end - before_.t;
      after_.t = is_last ? system_.end : before_.t + step_;
      method_.do_step(std::cref(system_.slope), before_.y, slope_before_, before_.t, after_.y,
                      slope_after_, step_, error_);
      const double error = scaled_error();
      const double change = kSafety * std::pow(error, -1 / kErrorOrder);
      step_ = std::min(system_.max_step, step_ * std::clamp(change, 1 / kMaxChange, kMaxChange));
      if (error <= 1) {
        state = after_;
        return true;
      }
    }
    return false;
  }

  [[nodiscard]] std::vector<double> interpolate(double t) const override {
    std::vector<double> y(before_.y.size());
    method_.calc_state(t, y, before_.y, slope_before_, before_.t, after_.y, slope_after_, after_.t);
    return y;
  }

 private:
  /// Returns the largest error of a component, as a multiple of what the tolerance allows.
  [[nodiscard]] double scaled_error() const {
    double largest = 0;
    for (std::size_t i = 0; i < error_.size(); ++i) {
      const double error =
          std::fabs(error_[i]) / (system_.tolerance * (std::fabs(before_.y[i]) + system_.scale[i]));
      largest = std::isfinite(error + after_.y[i]) ? std::max(largest, error) : HUGE_VAL;
    }
    return largest;
  }

  const OdeSystem& system_;
  boost::numeric::odeint::runge_kutta_dopri5<std::vector<double>> method_;
  std::size_t attempts_left_;
  double step_;
  // These are the two ends of the last step.
  OdeState before_;
  OdeState after_;
  std::vector<double> slope_before_;
  std::vector<double> slope_after_;
  std::vector<double> error_;
};

}  // namespace

std::unique_ptr<Stepper> make_dormand_prince(const OdeSystem& system, const OdeState& start,
                                             std::size_t max_attempts) {
  return std::make_unique<DormandPrince>(system, start, max_attempts);
}

}  // namespace jumpctl::core
