// Rates that follow the time or read variables. Arrivals at the rate k(t) make a Poisson count
// whose mean is the integral of k, and each of n molecules survives with the probability
// exp(-integral).
#include <numbers>

#include "simulate/every_target.hpp"
#include "simulate/ode/limit_ode.hpp"

namespace jumpctl::core {
namespace {

using std::numbers::pi;

using Timed = EveryTarget;
JUMPCTL_TEST_EVERY_TARGET(Timed);

Problem arriving(const std::string& rate, const std::string& tables = "",
                 const std::vector<std::string>& overrides = {}) {
  return network("X = 0\n" + tables, {{"0 -> X", fmt::format("rate = '{}'", rate)}}, overrides);
}

std::string variable(double start, const std::string& derivative) {
  return fmt::format("[variables]\ny = {{ start = {}, derivative = '{}' }}\n", start, derivative);
}

double ode_end(const Problem& problem, std::size_t species = 0) {
  const LimitOde ode(problem);
  OdePoint point = ode.start();
  for (std::size_t stage = 0; stage < problem.horizon.stages(); ++stage)
    ode.run_stage(point, 0, stage);
  return point.counts[species];
}

void expect_poisson(const Problem& problem, double mean, std::size_t paths) {
  const std::string& law = problem.reactions.front().law.text();
  for (const SimulatorKind kind : kKinds) {
    const std::vector<double> counts = simulate_paths(problem, kind, paths).counts[0];
    EXPECT_TRUE(follows(counts, [&](int k) { return poisson_probability(mean, k); })) << law;
    EXPECT_TRUE(has_mean(moments_of(counts), mean)) << law;
  }
  EXPECT_NEAR(ode_end(problem), mean, 1e-5 * mean) << law;
}

TEST_P(Timed, AHillFunctionOfTheTimeTakesFewCuts) {
  const Problem problem = arriving("500 * (1 - t^2 / (1e-4 + t^2))");
  EXPECT_LT(problem.time_cuts.size(), 50);
  expect_poisson(problem, 5 * std::atan(100.0), sample_size(30'000));
}

TEST_P(Timed, ASinusoidalRate) {
  expect_poisson(arriving("20 * (1 + sin(9 * t))"), 20 + 20 * (1 - std::cos(9.0)) / 9,
                 sample_size(100'000));
  // No bound parts this time from the input, so it is not thinned.
  expect_poisson(arriving("20 * (1 + sin(u * t))", "[inputs]\nu = [9, 1]"),
                 20 + 20 * (1 - std::cos(9.0)) / 9, sample_size(30'000));
}

TEST_P(Timed, SurvivorsOfASeasonalDeathRateAreBinomial) {
  constexpr int kStart = 30;
  const double p = std::exp(-1 - std::sin(5.0) / 5);
  const auto binomial = [&](int k) {
    return k > kStart ? 0
                      : poisson_probability(p, k) * poisson_probability(1 - p, kStart - k) /
                            poisson_probability(1, kStart);
  };
  for (const char* law : {"rate = '1 + cos(5 * t)'", "propensity = 'X + X * cos(5 * t)'",
                          "propensity = '2 * X - if(X > 0, (1 - cos(5 * t)) * X, 0)'"}) {
    const Problem problem = network("X = 30", {{"X -> 0", law}});
    EXPECT_TRUE(follows(simulate_paths(problem, SimulatorKind::Ssa, sample_size(100'000)).counts[0],
                        binomial))
        << law;
  }
}

TEST_P(Timed, ANarrowPeak) {
  const std::string peak = "1 + 5e4 * exp(-((t - 0.3137) / 1e-4)^2)";
  const double mean = 1 + 5 * std::sqrt(pi);
  expect_poisson(arriving(peak), mean, sample_size(50'000));
  expect_poisson(arriving("y * (" + peak + ")", variable(1, "0")), mean, sample_size(5000));
  // This pulse has no width to be found by sampling.
  expect_poisson(arriving("if(abs(t^2 - 0.25) < 1e-7, 3e7, 0)"), 6, sample_size(50'000));
}

TEST_P(Timed, ASeries) {
  const std::string rows =
      "times = [-1, 0.2, 0.21, 0.22, 0.5, 1.5]\nvalues = [6, 0, 400, 0, 10, 0]\n";
  // The trapezoids are 0.1, 2, 2, 1.4 and 3.75, and the rectangles 1.2, 0, 4, 0 and 5.
  expect_poisson(arriving("k", "[series.k]\n" + rows), 9.25, sample_size(100'000));
  expect_poisson(arriving("k", "[series.k]\ninterpolation = 'step'\n" + rows), 10.2,
                 sample_size(100'000));
}

TEST_P(Timed, ARateThatReadsAVariable) {
  expect_poisson(arriving("y", variable(30, "-2 * y")), 15 * (1 - std::exp(-2.0)),
                 sample_size(100'000));
  // The rate rises from 0, y is negative at first, and a narrow window of y switches it on.
  expect_poisson(arriving("12 * y^2", variable(0, "1")), 4, sample_size(50'000));
  expect_poisson(arriving("max(y, 0)", variable(-20, "40")), 5, sample_size(50'000));
  expect_poisson(arriving("3000 * (y > 0.4 and y < 0.401)", variable(0, "1")), 3,
                 sample_size(10'000));
}

// The variable is a line, which by itself would allow steps of any length.
TEST_P(Timed, LongStepsPassOverNothingThatReadsAVariable) {
  const std::string clock = variable(0, "100");
  expect_poisson(arriving("if(sin(y) > 0, 20, 0)", clock), 3.2 * pi, sample_size(2000));
  expect_poisson(arriving("max(0, 1e4 - 1e5 * abs(y - 33.5))", clock), 10, sample_size(2000));
  const Problem counted =
      arriving("10", "B = 0\n" + clock + "[[events]]\nwhen = 'sin(y) > 0.5'\nset.B = 'B + 1'");
  expect_poisson(counted, 10, sample_size(2000));
  EXPECT_EQ(simulate_paths(counted, SimulatorKind::Ssa, 50).counts[1], std::vector<double>(50, 16));
  EXPECT_EQ(ode_end(counted, 1), 16);
}

// Dropped from the height 1 under the acceleration 2, it is back up at every even time.
TEST_P(Timed, ABallBounces) {
  const Problem problem =
      arriving("0.1",
               variable(1, "v") +
                   "v = { start = 0, derivative = -2 }\n[[events]]\nwhen = 'y < 0'\nset.v = '-v'",
               {"horizon.end=40.5"});
  const Outcomes outcomes = simulate_paths(problem, SimulatorKind::Ssa, 50);
  for (const double height : outcomes.counts[1]) ASSERT_NEAR(height, 0.75, 1e-4);
  EXPECT_NEAR(ode_end(problem, 1), 0.75, 1e-6);
}

TEST_P(Timed, AVariableDecaysFar) {
  expect_poisson(arriving("200 * y", variable(1, "-200 * y")), 1, sample_size(2000));
  const Problem regrowing = arriving("0", variable(1, "if(t < 0.5, -100, 100) * y"));
  EXPECT_NEAR(simulate_paths(regrowing, SimulatorKind::Ssa, 1).counts[1][0], 1, 1e-3);
}

// With arrivals at the rate k and dy/dt = X, y(1) is a sum over arrivals of the time that is left.
// By Campbell's theorem it has the mean k / 2 and the variance k / 3, and its integral the mean k
// / 6.
TEST_P(Timed, AVariableThatReadsACount) {
  const Outcomes outcomes = simulate_paths(arriving("6", variable(0, "X"), {"cost.running=y"}),
                                           SimulatorKind::Ssa, sample_size(100'000));
  std::vector<double> squares;
  for (const double y : outcomes.counts[1]) squares.push_back((y - 3) * (y - 3));
  EXPECT_TRUE(has_mean(moments_of(outcomes.counts[1]), 3));
  EXPECT_TRUE(has_mean(moments_of(squares), 2));
  EXPECT_TRUE(has_mean(moments_of(outcomes.costs), 1));
}

// y = exp(t) is reset at 1.5, so at the time 1 it is e / 1.5^2, and X has counted two resets.
TEST_P(Timed, AnEventFindsTheMomentThatAVariableCrossesItsThreshold) {
  const Problem problem = network("X = 0\nZ = 0\n" + variable(1, "y") +
                                      "[[events]]\nwhen = 'y >= 1.5'\nset = { y = 1, X = 'X + 1' }",
                                  {{"0 -> Z", "rate = 5"}});
  const Outcomes outcomes = simulate_paths(problem, SimulatorKind::Ssa, 100);
  for (std::size_t path = 0; path < outcomes.costs.size(); ++path) {
    ASSERT_EQ(outcomes.counts[0][path], 2);
    ASSERT_NEAR(outcomes.counts[2][path], std::numbers::e / 2.25, 1e-6);
  }
  EXPECT_NEAR(ode_end(problem, 2), std::numbers::e / 2.25, 1e-7);
}

// The first arrival is stored, and a timer rings 0.25 later: by the time 1 with the probability
// 1 - exp(-2 * 0.75). Stages end in between, and must not ring it twice or never.
TEST_P(Timed, ATimerThatAnEventStarts) {
  const Problem problem = network("rings = 0\nX = { count = 0, max = 1 }\n" + variable(9, "0") +
                                      "[[events]]\nwhen = 'X == 1'\nset.y = 't'\n[[events]]\nwhen "
                                      "= 't - y > 0.25'\nset.rings = 'rings + 1'",
                                  {{"0 -> X", "rate = 2"}}, {"horizon.stages=7"});
  EXPECT_TRUE(has_mean(
      moments_of(simulate_paths(problem, SimulatorKind::Ssa, sample_size(50'000)).counts[0]),
      1 - std::exp(-1.5)));
}

TEST_P(Timed, APathDoesNotDependOnItsBatch) {
  for (const Problem& problem :
       {arriving("y * (y > 8)", variable(30, "X - 2 * y")), arriving("30 * (1 + sin(9 * t))")}) {
    Outcomes many = simulate_paths(problem, SimulatorKind::Ssa, 300);
    for (std::vector<double>& values : many.counts) values.resize(5);
    EXPECT_EQ(simulate_paths(problem, SimulatorKind::Ssa, 5).counts, many.counts);
  }
}

TEST_P(Timed, LeapsFollowTheTime) {
  const Problem problem = network("X = 1000000\nrare = 0", {{"X -> 0", "rate = '1 + cos(5 * t)'"},
                                                            {"0 -> rare", "rate = '8 * t^3'"}});
  const Outcomes outcomes = simulate_paths(problem, SimulatorKind::Tau, sample_size(10'000));
  const double mean = 1e6 * std::exp(-1 - std::sin(5.0) / 5);
  EXPECT_GT(outcomes.leaps, 10);
  EXPECT_TRUE(has_mean(moments_of(outcomes.counts[0]), mean, 1e-4 * mean));
  EXPECT_TRUE(has_mean(moments_of(outcomes.counts[1]), 2));
}

TEST_P(Timed, FaultsAreNamedWithTheirTime) {
  const auto run = [](const Problem& problem) {
    return [=] { simulate_paths(problem, SimulatorKind::Ssa, 200); };
  };
  EXPECT_TRUE(refuses(run(arriving("20 * cos(3 * t)")), {"'0 -> X'", "at t=0.", "not negative"}));
  EXPECT_TRUE(refuses(run(arriving("y", variable(1, "-2"))), {"'0 -> X'", "not negative"}));
  EXPECT_TRUE(
      refuses(run(arriving("1", variable(0, "log(0.5 - t)"))), {"derivative of 'y'", "at t=0.5"}));
  EXPECT_TRUE(refuses(run(arriving("1", variable(2, "y^2"))), {"'y' explodes"}));
  const Problem sliding = arriving("1", variable(0.5, "if(y > 0, -1, 1)"));
  EXPECT_TRUE(
      refuses([&] { simulate_paths(sliding, SimulatorKind::Ssa, 1); }, {"no progress at t=0.5"}));
  EXPECT_TRUE(refuses(run(arriving("1", variable(0.875, "if(y > 0, -1, 1)"))), {"at t=0.875"}));
  EXPECT_TRUE(refuses(run(arriving("1", variable(0.09, "-sqrt(y)"))), {"of 'y'", "at t=0.6"}));
}

// Each order has the probability 1/2, and the last event leaves its value.
TEST_P(Timed, EventsOfEqualPriorityFireInRandomOrder) {
  const auto with_priority = [](const char* second) {
    return arriving("0", fmt::format("[[events]]\nwhen = 't >= 0.5'\nset.X = 1\npriority = 1\n"
                                     "[[events]]\nwhen = 't >= 0.5'\nset.X = 3\npriority = '{}'\n",
                                     second));
  };
  EXPECT_TRUE(has_mean(
      moments_of(simulate_paths(with_priority("1"), SimulatorKind::Ssa, 4000).counts[0]), 2));
  EXPECT_EQ(simulate_paths(with_priority("X + 2"), SimulatorKind::Ssa, 3).counts[0],
            std::vector<double>(3, 1));
}

}  // namespace
}  // namespace jumpctl::core
