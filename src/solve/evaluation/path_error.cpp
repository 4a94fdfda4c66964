#include "solve/evaluation/path_error.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "model/laws.hpp"
#include "simulate/ode/limit_ode.hpp"
#include "solve/evaluation/time_course.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A grid underestimates the supremum of a noisy path by about the square root of its spacing, so
/// this one is fine. Each point interrupts the simulation.
constexpr std::size_t kErrorPoints = 2000;
/// The bound's constants follow the smooth ODE, and each point costs a Jacobian, so few are taken.
constexpr std::size_t kBoundPoints = 100;

auto as_vector(State state) {
  return VectorXd::Map(state.data(), static_cast<Eigen::Index>(state.size()));
}

OdePath trace(const Problem& problem, const Sequence& controls, std::size_t points) {
  return LimitOde(problem).trace(controls, (points + controls.size() - 1) / controls.size());
}

/// The largest singular value, by power iteration from the longest column.
double operator_norm(const MatrixXd& matrix) {
  // Convergence is slow only if the top singular values are close, and then either of them will do.
  constexpr int kIterations = 50;
  Eigen::Index longest = 0;
  if (matrix.colwise().norm().maxCoeff(&longest) == 0) return 0;
  VectorXd direction = VectorXd::Unit(matrix.cols(), longest);
  for (int i = 0; i < kIterations; ++i)
    direction = (matrix.transpose() * (matrix * direction)).normalized();
  return (matrix * direction).norm();
}

double lipschitz_at(const Problem& problem, const LimitOde& ode, std::size_t control, State state,
                    double time) {
  // This relative step keeps both the truncation and the rounding error of a forward difference far
  // below what an estimate needs.
  constexpr double kNudge = 1e-6;
  const VectorXd here = as_vector(ode.drift(control, state, time));
  MatrixXd jacobian(here.size(), here.size());
  for (std::size_t s = 0; s < state.size(); ++s) {
    std::vector<double> moved(state.begin(), state.end());
    const double step = kNudge * (state[s] + problem.size);
    moved[s] += state[s] + step <= problem.species[s].max ? step : -step;
    jacobian.col(static_cast<Eigen::Index>(s)) =
        (as_vector(ode.drift(control, moved, time)) - here) / (moved[s] - state[s]);
  }
  return operator_norm(jacobian);
}

void raise_constants(const Problem& problem, const LimitOde& ode, std::size_t control, State state,
                     double time, PathErrorBound& constants) {
  const std::vector<double> whole = nearest_counts(problem, state);
  VectorXd gap = as_vector(ode.drift(control, whole, time));
  double noise = 0;
  for (const Reaction& reaction : problem.reactions) {
    const double rate = propensity(problem, reaction, control, whole, time);
    for (const auto& [species, change] : reaction.equation.jump) {
      gap[static_cast<Eigen::Index>(species)] -= rate * static_cast<double>(change);
      noise += rate * static_cast<double>(change * change);
    }
  }
  constants.lipschitz =
      std::max(constants.lipschitz, lipschitz_at(problem, ode, control, state, time));
  constants.drift_gap = std::max(constants.drift_gap, gap.norm() / problem.size);
  constants.jump_noise = std::max(constants.jump_noise, noise / (problem.size * problem.size));
}

}  // namespace

Moments measure_path_error(const Run& run, const Sequence& controls, std::size_t trajectories) {
  const OdePath limit = trace(run.problem, controls, kErrorPoints);
  const auto measure = [&](std::span<SampleBlock> blocks) {
    PathBatch batch = start_paths(run, blocks, Purpose::Simulation);
    std::vector<double> furthest(batch.size());
    visit_times(run, {.open_loop = controls}, limit.times, batch, [&](std::size_t point) {
      const auto centre =
          as_vector(State(limit.counts).subspan(point * run.species(), run.species()));
      for (std::size_t path = 0; path < batch.size(); ++path) {
        furthest[path] = std::max(furthest[path], (as_vector(batch.state(path)) - centre).norm());
      }
    });
    for_each_sample(blocks, [&](SampleBlock& block, std::size_t /*sample*/, std::size_t path) {
      block.quantities[0].add(furthest[path] / run.problem.size);
    });
  };
  return tally(run.comm, {.samples = trajectories, .species = run.species()}, measure).front();
}

PathErrorBound estimate_path_error_bound(const Problem& problem, const Sequence& controls) {
  const LimitOde ode(problem);
  const OdePath limit = trace(problem, controls, kBoundPoints);
  PathErrorBound estimate;
  const std::size_t species = problem.species.size();
  for (std::size_t point = 0; point < limit.times.size(); ++point) {
    const State state = State(limit.counts).subspan(point * species, species);
    for (std::size_t control = 0; control < problem.decisions.size(); ++control) {
      raise_constants(problem, ode, control, state, limit.times[point], estimate);
    }
  }
  const double span = limit.times.back() - limit.times.front();
  const double at_start =
      (as_vector(problem.start()) - as_vector(ode.start().counts)).norm() / problem.size;
  estimate.bound =
      (at_start + span * estimate.drift_gap + std::sqrt(4 * span * estimate.jump_noise)) *
      std::exp(estimate.lipschitz * span);
  if (!problem.events.empty() || !problem.impulse.empty() || problem.flows())
    estimate.bound = NAN;  // The theorem does not cover them.
  return estimate;
}

std::optional<double> fitted_order(const std::vector<double>& sizes,
                                   const std::vector<double>& errors) {
  Eigen::ArrayXd x = as_vector(sizes).array().log();
  x -= x.mean();
  const double slope = (x * as_vector(errors).array().log()).sum() / x.square().sum();
  return std::isfinite(slope) ? std::optional(slope) : std::nullopt;
}

}  // namespace jumpctl::core
