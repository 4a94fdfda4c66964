// Both simulators, on every instruction set, against closed forms and the scalar reference.
#include <cmath>

#include "simulate/every_target.hpp"
#include "simulate/kernels/kernels.hpp"
#include "simulate/reference_ssa.hpp"

namespace jumpctl::core {
namespace {

using Distribution = EveryTarget;
JUMPCTL_TEST_EVERY_TARGET(Distribution);

// The reference is a plain SSA that shares neither kernels nor random numbers with the simulators.
void expect_like_reference(const Problem& problem, Sequence controls, std::size_t reference_paths) {
  controls.resize(problem.horizon.stages());
  std::mt19937_64 random(1);
  Outcomes reference{std::vector<std::vector<double>>(problem.species.size())};
  for (std::size_t i = 0; i < reference_paths; ++i) {
    const ReferencePath path = reference_ssa(problem, controls, random);
    for (std::size_t s = 0; s < path.end_state.size(); ++s)
      reference.counts[s].push_back(path.end_state[s]);
    reference.costs.push_back(path.cost);
  }
  for (const SimulatorKind kind : kKinds) {
    const Outcomes outcomes = simulate_paths(problem, kind, 4 * reference_paths, controls);
    for (std::size_t s = 0; s < problem.species.size(); ++s) {
      EXPECT_TRUE(alike(outcomes.counts[s], reference.counts[s]))
          << name_of(kind) << " " << problem.species[s].name;
    }
    EXPECT_TRUE(alike(outcomes.costs, reference.costs)) << name_of(kind);
  }
}

TEST_P(Distribution, RunsOnTheTargetAskedFor) {
  EXPECT_EQ(vector_target(), hwy::TargetName(GetParam()));
}

// X(t) is Poisson with mean inflow (1 - exp(-t)), whose integral up to time 1 is inflow / e.
TEST_P(Distribution, ImmigrationAndDeathArePoisson) {
  for (const double inflow : {3.0, 60.0, 2000.0}) {
    const Problem problem =
        network("X = 0", {{"0 -> X", fmt::format("rate = {}", inflow)}, {"X -> 0", "rate = 1"}},
                {"cost.running=X"});
    for (const SimulatorKind kind : kKinds) {
      const Outcomes outcomes =
          simulate_paths(problem, kind, sample_size(inflow > 100 ? 10'000 : 50'000));
      EXPECT_TRUE(
          follows(outcomes.counts[0],
                  [&](int k) { return poisson_probability(inflow * (1 - std::exp(-1)), k); }))
          << name_of(kind) << inflow;
      EXPECT_TRUE(has_mean(moments_of(outcomes.costs), inflow * std::exp(-1)))
          << name_of(kind) << inflow;
    }
  }
}

// Kendall (1948): from one individual, the count is 0 or else geometric.
TEST_P(Distribution, BirthAndDeathFromOneAreGeometric) {
  const double growth = std::exp(3.0 - 1.0);
  const double extinct = (growth - 1) / (3 * growth - 1);
  const double ratio = 3 * extinct;
  const Problem problem = network("X = 1", {{"X -> 2 X", "rate = 3"}, {"X -> 0", "rate = 1"}});
  for (const SimulatorKind kind : kKinds) {
    EXPECT_TRUE(follows(simulate_paths(problem, kind, sample_size(100'000)).counts[0], [&](int k) {
      return k == 0 ? extinct : (1 - extinct) * (1 - ratio) * std::pow(ratio, k - 1);
    }));
  }
}

// Kendall (1948): with g = exp((b - d) t), the mean is X(0) g and the variance is X(0) g (g - 1) (b
// + d) / (b - d).
TEST_P(Distribution, BirthAndDeathHaveTheirMeanAndVariance) {
  const Problem problem =
      network("X = 1000", {{"X -> 2 X", "rate = 1"}, {"X -> 0", "propensity = '0.6 * X'"}});
  const double growth = std::exp(0.4);
  for (const SimulatorKind kind : kKinds) {
    const Outcomes outcomes = simulate_paths(problem, kind, sample_size(20'000));
    Moments squares;
    for (const double count : outcomes.counts[0]) squares.add(std::pow(count - 1000 * growth, 2));
    EXPECT_TRUE(has_mean(moments_of(outcomes.counts[0]), 1000 * growth)) << name_of(kind);
    EXPECT_TRUE(has_mean(squares, 1000 * 1.6 / 0.4 * growth * (growth - 1))) << name_of(kind);
    EXPECT_EQ(outcomes.leaps > 1, kind == SimulatorKind::Tau);
  }
}

TEST_P(Distribution, PredatorAndPreyMatchTheReference) {
  expect_like_reference(example("predator-prey", {"N=10", "cost.stage=mu2 * t",
                                                  "cost.terminal=prey", "horizon.discount=0.2"}),
                        {0, 2, 1, 2, 2}, sample_size(2000));
}

TEST_P(Distribution, FreePropensitiesMatchTheReference) {
  expect_like_reference(example("toggle-switch", {"horizon.end=15", "horizon.stages=3"}), {1, 2, 3},
                        sample_size(1000));
}

TEST_P(Distribution, BoundsAndDimersMatchTheReference) {
  expect_like_reference(network("A = { count = 30, min = 5 }\nD = { count = 0, max = 9 }",
                                {{"2 A -> D", "rate = 0.05"},
                                 {"D -> 2 A", "rate = 1"},
                                 {"A -> 0", "propensity = 8"},
                                 {"0 -> 3 A", "propensity = '2 * exp(-D / 4)'"}},
                                {"cost.running=A * D"}),
                        {}, sample_size(10'000));
}

// The mean of X is 500 t, so the cost is the integral of 500 t^3, plus 100 for the last 0.7.
TEST_P(Distribution, CostsThatDependOnTimeAreUnbiased) {
  const Problem problem =
      network("X = 0", {{"0 -> X", "rate = 500"}}, {"cost.running=X * t^2 + if(t > 0.3, 100, 0)"});
  for (const SimulatorKind kind : kKinds) {
    EXPECT_TRUE(has_mean(moments_of(simulate_paths(problem, kind, sample_size(20'000)).costs),
                         500.0 / 4 + 70))
        << name_of(kind);
  }
}

}  // namespace
}  // namespace jumpctl::core
