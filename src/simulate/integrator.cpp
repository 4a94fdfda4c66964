#include "simulate/integrator.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>

namespace jumpctl::core {
namespace {

using Values = std::vector<double>;

/// Odeint's Dormand-Prince pair, which reuses the slope at the end of an accepted step.
class DormandPrince {
 public:
  static constexpr double kErrorOrder = 5;
  static constexpr double kMinTolerance = 0;

  DormandPrince(const Slope& slope, const Values& y, double t)
      : slope_(slope), now_(y.size()), next_(y.size()) {
    slope(y, now_, t);
  }

  void attempt(const Values& y, double t, double step, Values& next, Values& error) {
    stepper_.do_step(std::cref(slope_), y, now_, t, next, next_, step, error);
  }
  void accept() { now_.swap(next_); }

 private:
  const Slope& slope_;
  boost::numeric::odeint::runge_kutta_dopri5<Values> stepper_;
  Values now_;
  Values next_;
};

/// RODAS3 (Sandu et al., 1997), with time as one more unknown. Odeint's own Rosenbrock method needs
/// uBLAS, which in Boost 1.74 does not compile as C++20.
class Rodas {
 public:
  static constexpr double kErrorOrder = 3;
  static constexpr double kMinTolerance = 1e-8;

  Rodas(const Slope& slope, const Values& scale)
      : slope_(slope), scale_(scale), size_(static_cast<Eigen::Index>(scale.size())) {}

  void attempt(const Values& y, double t, double step, Values& next, Values& error) {
    Eigen::VectorXd z(size_ + 1);
    z << Eigen::VectorXd::Map(y.data(), size_), t;
    const Eigen::VectorXd f = field(z);
    Eigen::MatrixXd system = -jacobian(z, f, step);
    system.diagonal().array() += 2 / step;
    const Eigen::PartialPivLU<Eigen::MatrixXd> lu(system);
    const Eigen::VectorXd k1 = lu.solve(f);
    const Eigen::VectorXd k2 = lu.solve(f + 4 / step * k1);
    const Eigen::VectorXd k3 = lu.solve(field(z + 2 * k1) + (k1 - k2) / step);
    const Eigen::VectorXd embedded = z + 2 * k1 + k3;
    const Eigen::VectorXd k4 = lu.solve(field(embedded) + (k1 - k2 - 8.0 / 3 * k3) / step);
    Eigen::VectorXd::Map(next.data(), size_) = (embedded + k4).head(size_);
    Eigen::VectorXd::Map(error.data(), size_) = k4.head(size_);
  }
  void accept() {}

 private:
  [[nodiscard]] Eigen::VectorXd field(const Eigen::VectorXd& z) const {
    Values slope(scale_.size());
    slope_(Values(z.data(), z.data() + size_), slope, z[size_]);
    slope.push_back(1);
    return Eigen::VectorXd::Map(slope.data(), size_ + 1);
  }

  [[nodiscard]] Eigen::MatrixXd jacobian(Eigen::VectorXd z, const Eigen::VectorXd& f,
                                         double step) const {
    constexpr double kNudge = 1e-9;
    Eigen::MatrixXd columns(size_ + 1, size_ + 1);
    for (Eigen::Index i = 0; i <= size_; ++i) {
      const double original = z[i];
      z[i] +=
          kNudge * (std::fabs(original) + (i < size_ ? scale_[static_cast<std::size_t>(i)] : step));
      columns.col(i) = (field(z) - f) / (z[i] - original);
      z[i] = original;
    }
    return columns;
  }

  const Slope& slope_;
  const Values& scale_;
  Eigen::Index size_;
};

/// Returns the time reached, which is short of `to` if the method ran out of steps.
template <typename Method>
double integrate_adaptively(Method method, const StepCheck& check, Values& y, double t, double to,
                            const Values& scale, double tolerance, std::size_t max_steps) {
  tolerance = std::max(tolerance, Method::kMinTolerance);
  constexpr double kSafety = 0.9;
  constexpr double kLargestChange = 5;
  // A cost may switch on for a while, which a long step through a quiet state would miss.
  const double longest = (to - t) / 16;
  Values next(y.size());
  Values error(y.size());
  double step = longest;
  for (std::size_t attempts = 0; attempts < max_steps && t < to; ++attempts) {
    const bool last = step >= to - t;
    if (last) step = to - t;
    method.attempt(y, t, step, next, error);
    double excess = 0;
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double relative = std::fabs(error[i]) / (tolerance * (std::fabs(y[i]) + scale[i]));
      excess = std::isfinite(relative + next[i]) ? std::max(excess, relative) : HUGE_VAL;
    }
    if (excess <= 1) {
      method.accept();
      y.swap(next);
      t = last ? to : t + step;
      check(y, t);
    }
    const double change = kSafety * std::pow(excess, -1 / Method::kErrorOrder);
    step = std::min(longest, step * std::clamp(change, 1 / kLargestChange, kLargestChange));
  }
  return t;
}

void integrate_evenly(const Slope& slope, const StepCheck& check, Values& y, double from,
                      double to) {
  constexpr int kSteps = 50'000;
  const double step = (to - from) / kSteps;
  Values rate(y.size());
  for (int n = 0; n < kSteps; ++n) {
    slope(y, rate, from + (n + 0.5) * step);
    for (std::size_t i = 0; i < y.size(); ++i) y[i] += step * rate[i];
    check(y, from + (n + 1) * step);
  }
}

}  // namespace

void integrate(const Slope& slope, const StepCheck& check, Values& y, double from, double to,
               const Values& scale, double tolerance) {
  // The two take turns, with equal and doubling work, so the one that suits never waits long.
  constexpr std::size_t kFirstSteps = 250;
  constexpr std::size_t kMaxSteps = 32'000;
  constexpr std::size_t kSlopesPerStep = 6;
  double t = from;
  for (std::size_t steps = kFirstSteps; steps <= kMaxSteps && t < to; steps *= 2) {
    t = integrate_adaptively(DormandPrince(slope, y, t), check, y, t, to, scale, tolerance, steps);
    t = integrate_adaptively(Rodas(slope, scale), check, y, t, to, scale, tolerance,
                             steps * kSlopesPerStep / (y.size() + kSlopesPerStep));
  }
  if (t < to) integrate_evenly(slope, check, y, t, to);
}

}  // namespace jumpctl::core
