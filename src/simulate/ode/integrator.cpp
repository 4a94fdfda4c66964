#include "simulate/ode/integrator.hpp"

#include "simulate/ode/cvode.hpp"
#include "simulate/ode/dormand_prince.hpp"

namespace jumpctl::core {
namespace {

/// The explicit method gets about the work that CVODE would take, so neither choice can waste more
/// than half of the time. CVODE takes some hundred steps, and factorises a dense matrix dozens of
/// times, each of which costs as much as a number of explicit steps that grows with the square of
/// the size.
std::size_t explicit_step_budget(std::size_t size) { return 250 + size * size / 6; }

}  // namespace

Integrator::Integrator(const OdeSystem& system, const OdeState& start)
    : system_(system),
      method_(make_dormand_prince(system, start, explicit_step_budget(start.y.size()))) {}

bool Integrator::step(OdeState& state) {
  if (method_->step(state)) return true;
  if (is_implicit_) return false;
  is_implicit_ = true;
  method_ = make_cvode(system_, state);
  return method_->step(state);
}

}  // namespace jumpctl::core
