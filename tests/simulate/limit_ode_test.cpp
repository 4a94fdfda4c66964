#include "simulate/ode/limit_ode.hpp"

#include <cmath>

#include "model/laws.hpp"
#include "simulate/every_target.hpp"

namespace jumpctl::core {
namespace {

OdePoint end_of(const Problem& problem) {
  const LimitOde ode(problem);
  OdePoint point = ode.start();
  ode.run_stage(point, 0, 0);
  point.cost += terminal_cost(problem, point.counts);
  return point;
}

// The density follows z' = -2 z^2, so z = 1 / (1 + 2 t), and its integral to 1 is log(3) / 2.
TEST(LimitOde, DimersDecayByTheLimitLaw) {
  const OdePoint end = end_of(network("X = { density = 1 }", {{"2 X -> 0", "rate = 1"}},
                                      {"N=10", "cost.running=[X]", "cost.terminal=X"}));
  EXPECT_NEAR(end.counts[0], 10.0 / 3, 1e-8);
  EXPECT_NEAR(end.cost, std::log(3) / 2 + 10.0 / 3, 1e-8);
}

// The fast exchange keeps half of the total as B, so the total decays at the rate 1.
TEST(LimitOde, CopesWithAStiffSystem) {
  const OdePoint end =
      end_of(network("A = 1000\nB = 0",
                     {{"A -> B", "rate = 1e8"}, {"B -> A", "rate = 1e8"}, {"B -> 0", "rate = 2"}}));
  EXPECT_NEAR(end.counts[0] + end.counts[1], 1000 * std::exp(-1), 1e-3);
}

// X falls from 10 to 0 in a straight line by t = 0.25, so the cost is a triangle's area.
TEST(LimitOde, StopsAtABound) {
  const OdePoint end =
      end_of(network("X = 10", {{"X -> 0", "propensity = 40"}}, {"cost.running=X"}));
  EXPECT_NEAR(end.counts[0], 0, 1e-5);
  EXPECT_NEAR(end.cost, 10 * 0.25 / 2, 1e-5);
}

// Robertson's problem, whose solution at t = 40 is 0.7158270687, 9.185534765e-6 and 0.2841637457
// (Hairer and Wanner, Solving ODEs II; SciPy's Radau method at a tolerance of 1e-12 agrees).
TEST(LimitOde, SolvesRobertsonsProblem) {
  const OdePoint end = end_of(network(
      "A = 1\nB = 0\nC = 0",
      {{"A -> B", "rate = 0.04"}, {"2 B -> B + C", "rate = 3e7"}, {"B + C -> A + C", "rate = 1e4"}},
      {"horizon.end=40"}));
  EXPECT_NEAR(end.counts[0], 0.7158270687, 1e-8);
  EXPECT_NEAR(end.counts[1], 9.185534765e-6, 1e-12);
}

// X rises at 80 to 50, which takes 0.5, and slides there. To balance the outflow of 20, the inflow
// of 100 is then on for a fifth of the time, so the time that it is on is 0.5 + 0.5 / 5.
TEST(LimitOde, SlidesAlongAJumpInARate) {
  for (const std::string is_on :
       {"X < 50", "not (X >= 50)", "1 - floor(X / 50)", "[X] * 3 <= 150 and X > 1"}) {
    const Problem problem = network(
        "X = 10",
        {{"0 -> X", "propensity = 'if(" + is_on + ", 100, 0)'"}, {"X -> 0", "propensity = 20"}},
        {"cost.running=" + is_on});
    const OdePoint end = end_of(problem);
    EXPECT_NEAR(end.counts[0], 50, 1e-4) << is_on;
    EXPECT_NEAR(end.cost, 0.6, 1e-5) << is_on;
    OdePoint coarse = LimitOde(problem).start();
    LimitOde(problem, LimitOde::kCoarse).run_stage(coarse, 0, 0);
    EXPECT_NEAR(coarse.cost, 0.6, 1e-2) << is_on;
  }
}

// X slides at 50 until the outflow, 200 t, passes the inflow at t = 0.5. By t = 1 it has then lost
// the integral of 200 t - 100, which is 25.
TEST(LimitOde, LeavesAJumpWhenItIsNoLongerHeldThere) {
  const OdePoint end =
      end_of(network("X = 50\nclock = 0", {{"0 -> X", "propensity = 'if(X < 50, 100, 0)'"},
                                           {"X -> 0", "propensity = '200 * clock'"},
                                           {"0 -> clock", "propensity = 1"}}));
  EXPECT_NEAR(end.counts[0], 25, 1e-4);
}

// X = 12 t, and the integral of 1 / (7 - X) diverges at t = 7/12.
TEST(LimitOde, ReportsAPoleInTheCost) {
  const Problem problem =
      network("X = 0", {{"0 -> X", "propensity = 12"}}, {"cost.running=1 / abs(7 - X)"});
  EXPECT_TRUE(refuses([&] { end_of(problem); }, {"p.toml", "X="}));
}

// Small counts in a large system: X = 20 exp(-t), and Y rises to its threshold and slides there.
TEST(LimitOde, KeepsSmallCountsExactHoweverLargeNIs) {
  const Problem problem = network("X = 20\nY = 10",
                                  {{"X -> 0", "propensity = 'X'"},
                                   {"0 -> Y", "propensity = 'if(Y < 50, 100, 0)'"},
                                   {"Y -> 0", "propensity = 20"}},
                                  {"N=1e9"});
  for (const double tolerance : {LimitOde::kFine, LimitOde::kCoarse}) {
    OdePoint end = LimitOde(problem).start();
    LimitOde(problem, tolerance).run_stage(end, 0, 0);
    EXPECT_NEAR(end.counts[0], 20 * std::exp(-1), 1000 * tolerance);
    EXPECT_NEAR(end.counts[1], 50, 50'000 * tolerance);
  }
}

// An empty queue with arrivals at 2 and service at 10 is busy for a fifth of the time, whether or
// not its rate says that service stops at 0, and however large the system.
TEST(LimitOde, GivesTheUtilisationOfAQueueThatSlidesAtZero) {
  for (const std::string size : {"N=1", "N=1e9"}) {
    for (const std::string service :
         {"propensity = '10 * N'", "propensity = 'if(X > 0, 10 * N, 0)'"}) {
      const Problem problem = network("X = 0", {{"0 -> X", "rate = 2"}, {"X -> 0", service}},
                                      {"cost.running=X > 0", size});
      EXPECT_NEAR(end_of(problem).cost, 0.2, 1e-5) << service << size;
    }
  }
}

// B is served only while A is empty, which is 60% of the time. So B falls from 2 at 6 - 2 a unit of
// time, and stays at 0 from t = 0.5: the cost is a triangle's area.
TEST(LimitOde, SlidesAlongTwoBoundsAtOnce) {
  const OdePoint end = end_of(network("A = 0\nB = 2",
                                      {{"0 -> A", "rate = 4"},
                                       {"A -> 0", "propensity = 10"},
                                       {"0 -> B", "rate = 2"},
                                       {"B -> 0", "propensity = 'if(A == 0, 10, 0)'"}},
                                      {"cost.running=B"}));
  EXPECT_NEAR(end.cost, 0.5, 1e-4);
}

// X moves at 1000 a unit of time, and each event sets it back. So it ends at 1000 modulo the
// period.
TEST(LimitOde, FiresEventsOnEqualitiesWindowsAndBounds) {
  const auto last_count = [](const std::string& start, const std::string& equation,
                             const std::string& when) {
    return end_of(network("X = " + start, {{equation, "propensity = 1000"}},
                          {"events=[{when='" + when + "',set={X=" + start + "}}]"}))
        .counts[0];
  };
  EXPECT_NEAR(last_count("0", "0 -> X", "X == 300"), 100, 1e-6);
  EXPECT_NEAR(last_count("0", "0 -> X", "X > 300 and X < 301"), 100, 1e-6);
  EXPECT_NEAR(last_count("300", "X -> 0", "X == 0"), 200, 1e-4);
  EXPECT_NEAR(last_count("0", "0 -> X", "X >= 0.75"), 0.25, 1e-6);
}

// X rises at 30 to its bound, which takes 2/3, and stays there though it goes on losing 10.
TEST(LimitOde, SlidesAlongABound) {
  const OdePoint end = end_of(
      network("X = { count = 10, max = 30 }",
              {{"0 -> X", "propensity = 40"}, {"X -> 0", "propensity = 10"}}, {"cost.running=X"}));
  EXPECT_NEAR(end.cost, 20 * 2.0 / 3 + 30.0 / 3, 1e-5);
}

// X = 1000 exp(-t) at every time, whether the integrator stops there or not, and stiff or not.
TEST(LimitOde, InterpolatesBetweenItsSteps) {
  for (const std::string exchange : {"rate = 1", "rate = 1e8"}) {
    const Problem problem =
        network("X = 1000\nA = 9\nB = 0",
                {{"X -> 0", "rate = 1"}, {"A -> B", exchange}, {"B -> A", exchange}});
    const OdePath path = LimitOde(problem).trace({0}, 97);
    ASSERT_EQ(path.counts.size(), 3 * 98);
    for (std::size_t i = 0; i < path.times.size(); ++i)
      EXPECT_NEAR(path.counts[3 * i], 1000 * std::exp(-path.times[i]), 1e-5);
  }
}

// The stage ends one rounding error after the rate steps at t = 0.3, so X = 10 * 0.3.
TEST(LimitOde, CrossesASubIntervalAsShortAsARoundingError) {
  const Problem problem = network("X = 0", {{"0 -> X", "propensity = 'if(t < 0.3, 10, 20)'"}},
                                  {"horizon.end=0.30000000000000004"});
  EXPECT_NEAR(end_of(problem).counts[0], 3, 1e-12);
}

// X' = X^2 reaches infinity at t = 0.1.
TEST(LimitOde, ReportsABlowUp) {
  EXPECT_TRUE(refuses([] { end_of(network("X = 10", {{"2 X -> 3 X", "rate = 1"}})); }, {"p.toml"}));
}

}  // namespace
}  // namespace jumpctl::core
