// Tau-leaping on every instruction set, against closed forms.
#include <cmath>
#include <numbers>

#include "simulate/every_target.hpp"
#include "simulate/trial.hpp"

namespace jumpctl::core {
namespace {

using TauLeaping = EveryTarget;
JUMPCTL_TEST_EVERY_TARGET(TauLeaping);

TEST_P(TauLeaping, OneLeapIsPoisson) {
  for (const double mean : {17.0, 21.0, 150.0, 1e5}) {
    const Outcomes outcomes =
        simulate_paths(network("X = 0", {{"0 -> X", fmt::format("rate = {}", mean)}}),
                       SimulatorKind::Tau, sample_size(100'000));
    EXPECT_DOUBLE_EQ(std::round(outcomes.leaps), 1);
    EXPECT_TRUE(follows(outcomes.counts[0], [&](int k) { return poisson_probability(mean, k); }))
        << mean;
  }
}

TEST_P(TauLeaping, ARareReactionKeepsItsRateBesideAFastOne) {
  for (const double mean : {0.01, 0.24, 0.3, 4.0}) {
    const Outcomes outcomes = simulate_paths(
        network("X = 0\nY = 0",
                {{"0 -> X", fmt::format("rate = {}", mean)}, {"0 -> Y", "rate = 1e4"}}),
        SimulatorKind::Tau, sample_size(100'000));
    EXPECT_TRUE(follows(outcomes.counts[0], [&](int k) { return poisson_probability(mean, k); }))
        << mean;
  }
}

// The cost of this sequence is from the backward Kolmogorov equation, solved independently.
TEST_P(TauLeaping, ACostWithAKinkIsUnbiased) {
  const Outcomes outcomes = simulate_paths(example("birth-death-a2", {"N=500"}), SimulatorKind::Tau,
                                           sample_size(300'000), {1, 0, 1});
  EXPECT_TRUE(has_mean(moments_of(outcomes.costs), 0.320637));
}

// The scarce species is critical while the other leaps. A fall-back that looked at the critical
// waiting time before choosing would discard the short waits, and slow this decay. Each molecule
// survives with probability 1 / e, so S is binomial.
TEST_P(TauLeaping, AScarceSpeciesDecaysAtItsOwnRate) {
  for (const char* inflow : {"rate = 90", "rate = 150", "rate = 5000"}) {
    const Outcomes outcomes =
        simulate_paths(network("S = 5\nX = 0", {{"S -> 0", "rate = 1"}, {"0 -> X", inflow}}),
                       SimulatorKind::Tau, sample_size(100'000));
    const std::array<double, 6> ways{1, 5, 10, 10, 5, 1};
    EXPECT_GT(outcomes.leaps, 0.5);
    EXPECT_TRUE(follows(outcomes.counts[0], [&](int k) {
      return ways.at(static_cast<std::size_t>(k)) * std::exp(-k) *
             std::pow(1 - std::exp(-1), 5 - k);
    })) << inflow;
  }
}

TEST_P(TauLeaping, ADecayPassesFromLeapsToTheSsa) {
  const Outcomes outcomes = simulate_paths(network("X = 100000", {{"X -> 0", "rate = 11"}}),
                                           SimulatorKind::Tau, sample_size(20'000));
  EXPECT_GT(outcomes.leaps, 50);
  // Over 11 lifetimes the second-order error is 11 tolerance^2 / 6 of the mean.
  const double mean = 1e5 * std::exp(-11);
  EXPECT_TRUE(has_mean(moments_of(outcomes.counts[0]), mean, mean * 11 * 0.05 * 0.05 / 6));
}

TEST_P(TauLeaping, CountsEndOnTheirBoundsAndNeverCrossThem) {
  const Problem problem = network(
      "A = { count = 5000, min = 7 }\nB = { count = 0, max = 3001 }\nC = 9000",
      {{"A -> 0", "propensity = 1e5"}, {"0 -> 2 B", "rate = 1e5"}, {"C -> 0", "propensity = 1e6"}});
  const Outcomes outcomes = simulate_paths(problem, SimulatorKind::Tau, 200);
  EXPECT_GT(outcomes.leaps, 10);
  EXPECT_EQ(outcomes.counts[0], std::vector<double>(200, 7));
  EXPECT_EQ(outcomes.counts[1], std::vector<double>(200, 3000));
  EXPECT_EQ(outcomes.counts[2], std::vector<double>(200, 0));
}

// The stationary law is Poisson with mean 2e5 / 10. A normal sample's variance has the relative
// standard error sqrt(2 / n).
TEST_P(TauLeaping, AnEquilibriumKeepsItsVariance) {
  const Problem problem = network("X = 20000", {{"0 -> X", "rate = 2e5"}, {"X -> 0", "rate = 10"}});
  const Moments counts =
      moments_of(simulate_paths(problem, SimulatorKind::Tau, sample_size(40'000)).counts[0]);
  EXPECT_TRUE(has_mean(counts, 20000));
  EXPECT_NEAR(counts.variance(), 20000, kSigmas * 20000 * std::sqrt(2 / counts.count));
}

// A count that decays from 1e6 spends the time dx / x in a range dx, so a narrow feature at x adds
// its area over x.
TEST(TauLeapingCosts, NoNarrowFeatureIsSteppedOver) {
  const std::map<std::string, double> areas{
      {"(X > 499000) * (X < 501000)", 2000},
      {"exp(-((X - 500000) / 100)^2)", 100 * std::sqrt(std::numbers::pi)},
      {"max(0, 300 - abs(X - 500000))", 300 * 300},
      {"abs(X - 499000) + abs(X - 501000) - 2 * abs(X - 500000)", 2e6},
      {"1 / (1 + ((X - 500000) / 100)^2)", 100 * std::numbers::pi},
      {"floor(X / 700000)", 5e5 * std::log(1 / 0.7)}};
  for (const auto& [cost, area] : areas) {
    const Problem problem =
        network("X = 1000000", {{"X -> 0", "rate = 1"}}, {"horizon.end=2", "cost.running=" + cost});
    EXPECT_TRUE(has_mean(moments_of(simulate_paths(problem, SimulatorKind::Tau, 500).costs),
                         area / 5e5, 3e-3 * area / 5e5))
        << cost;
  }
}

TEST(TauLeapingChoice, TakesLeapsOnlyWhereTheyPayAndAreSafe) {
  EXPECT_EQ(run_trial(example("predator-prey"), 1).choice.kind(), SimulatorKind::Ssa);
  EXPECT_EQ(run_trial(example("predator-prey", {"N=4000"}), 1).choice.kind(), SimulatorKind::Tau);
  EXPECT_EQ(
      run_trial(network("X = 100000", {{"0 -> X", "propensity = 'if(X < 150000, 1e5, 0)'"}}), 1)
          .choice.kind(),
      SimulatorKind::Ssa);
}

}  // namespace
}  // namespace jumpctl::core
