// Events and rates that step, against closed forms.
#include <cmath>

#include "simulate/every_target.hpp"
#include "simulate/ode/limit_ode.hpp"
#include "simulate/reference_ssa.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {
namespace {

/// Arrivals at the rate k, for one unit of time.
Problem arrivals(const std::string& events, const std::vector<std::string>& overrides = {}) {
  return network("X = 0\n[parameters]\nk = 40\nnext = 0.25\n" + events,
                 {{"0 -> X", "propensity = 'k'"}}, overrides);
}

std::string event(const std::string& when, const std::string& set) {
  return fmt::format("[[events]]\nwhen = '{}'\nset = {{ {} }}\n", when, set);
}

/// X is a Poisson count modulo 7.
Problem odometer(const std::vector<std::string>& overrides = {}) {
  return arrivals(event("X >= 7", "X = 0"), overrides);
}

double odometer_probability(double mean, int k) {
  double probability = 0;
  for (int n = k; k < 7 && n < 300; n += 7) probability += poisson_probability(mean, n);
  return probability;
}

double exact_value(Problem problem) {
  problem.settings.open_loop.trajectories = 64;
  const SerialRun serial(std::move(problem));
  RecordingSink sink;
  return solve(serial.run, Method::Exact, 0, sink).value;
}

double ode_count(const Problem& problem) { return LimitOde(problem).trace({0}, 1).counts.back(); }

class Events : public EveryTarget {};
JUMPCTL_TEST_EVERY_TARGET(Events);

TEST_P(Events, AStateTriggerFiresAtEveryCrossing) {
  for (const SimulatorKind kind : kKinds) {
    const Outcomes outcomes =
        simulate_paths(odometer({"parameters.k=9"}), kind, sample_size(20'000));
    EXPECT_TRUE(follows(outcomes.counts[0], [](int k) { return odometer_probability(9, k); }));
  }
}

// The cost is infinite at X = 7. The exact method, the reference SSA and the kernel must agree.
TEST_P(Events, ACostIsNeverPaidInAStateThatAnEventReplaces) {
  for (const char* cost : {"cost.running=X / (X != 7)", "cost.running=t * X / (X != 7)"}) {
    const Problem problem = odometer({cost});
    std::mt19937_64 random(1);
    std::vector<double> reference(sample_size(2000));
    for (double& sample : reference) sample = reference_ssa(problem, {0}, random).cost;
    const double exact = exact_value(problem);
    EXPECT_TRUE(has_mean(moments_of(reference), exact));
    EXPECT_TRUE(has_mean(
        moments_of(simulate_paths(problem, SimulatorKind::Ssa, sample_size(20'000)).costs), exact));
  }
}

// A batch's last paths move to narrower blocks, which must not hide a trigger from them.
TEST_P(Events, NoTriggerIsMissedInABatchOfAnySize) {
  const Problem problem = odometer({"cost.running=X >= 7"});
  for (std::size_t paths = 1; paths < 200; ++paths) {
    for (const double cost : simulate_paths(problem, SimulatorKind::Ssa, paths).costs)
      ASSERT_EQ(cost, 0) << paths;
  }
}

// X is Poisson, and its mean is the integral of the rate since X was last reset.
TEST_P(Events, TimedEventsAndStepsChangeTheRate) {
  const std::vector<std::pair<Problem, double>> cases{
      {arrivals(event("t >= 0.5", "k = 400")), 220},
      {arrivals(event("t > 0.75", "X = 0")), 10},
      {arrivals(event("t >= next", "k = 'k * 2', next = 'next + 0.25'")), 150},
      {arrivals("", {"reactions.0.propensity=if(10 * t - floor(10 * t) < 0.3, 100, 0)"}), 30}};
  for (const auto& [problem, mean] : cases) {
    for (const SimulatorKind kind : kKinds) {
      EXPECT_TRUE(follows(simulate_paths(problem, kind, sample_size(5000)).counts[0],
                          [expected = mean](int k) { return poisson_probability(expected, k); }));
    }
  }
}

// The doubling rate gives (40 + 80 + 160 + 320) / 4 arrivals, and doubling X gives 2 * 20 + 20.
TEST(EventRules, TheOdeAndTheExactMethodFollowThem) {
  const Problem doubling =
      arrivals(event("t >= next", "k = 'k * 2', next = 'next + 0.25'"), {"cost.terminal=X"});
  EXPECT_NEAR(ode_count(doubling), 150, 1e-6);
  EXPECT_NEAR(exact_value(doubling), 150, 0.05);
  EXPECT_NEAR(exact_value(arrivals(event("t >= 0.5", "X = '2 * X'"), {"cost.terminal=X"})), 60,
              0.02);
  EXPECT_NEAR(ode_count(odometer()), 40 % 7, 1e-5);
  EXPECT_NEAR(exact_value(odometer({"parameters.k=9", "cost.terminal=X == 2"})),
              odometer_probability(9, 2), 1e-9);
}

TEST(EventRules, OnlyATriggerThatTurnsTrueFires) {
  const auto end = [](const std::string& events) {
    const Problem still = arrivals(events, {"parameters.k=0"});
    return simulate_paths(still, SimulatorKind::Ssa, 1).counts[0][0];
  };
  EXPECT_EQ(end(event("X < 5", "X = 3")), 0);
  EXPECT_EQ(end(event("X < 5 and t >= 0", "X = 3")), 3);
  EXPECT_EQ(end(event("t >= 1", "X = 3")), 3);
  EXPECT_EQ(end(event("t > 1", "X = 3")), 0);
  EXPECT_EQ(end(event("t == 0.5", "X = 'X + 3'")), 3);
  const std::string first = event("t >= 0.5", "X = 3");
  EXPECT_EQ(end(first + event("X > 2", "X = 'X + 10'")), 13);
  EXPECT_EQ(end(first + event("t >= 0.5", "X = 'X + 10'")), 10);
  EXPECT_EQ(end(first + event("t >= 0.5", "X = 'X + 10'") + "late_values = true"), 13);
  EXPECT_EQ(end(first + event("t >= 0.5 and X < 1", "X = 9")), 9);
  EXPECT_EQ(end(first + event("t >= 0.5 and X < 1", "X = 9") + "persistent = false"), 3);
}

TEST(EventRules, AControlHoldsItsParameterAgainstThem) {
  const Problem problem =
      arrivals(event("t >= 0.5", "k = 0") + "[[controls]]\nname = 'hold'\nset.k = 40\n");
  EXPECT_NEAR(ode_count(problem), 40, 1e-6);
}

TEST(EventRules, WhatCannotBeSimulatedIsRefused) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {event("sin(t) > 0", "k = 0"), "not linear in the time"},
      {event("X > 3", "k = 0"), "make that a species"},
      {event("X > k", "X = 0") + "[[controls]]\nname = 'a'\nset.k = 1", "a control sets 'k'"},
      {event("X > 3", "X = 0.5"), "whole number"},
      {event("X > 3", "X = -1"), "whole number"},
      {event("X > 3", "X = 0") + event("X < 1", "X = 4"), "without end"},
      {event("t >= next", "next = 'next + 1e-6'"), "limit"}};
  for (const auto& [events, cause] : cases) {
    EXPECT_TRUE(refuses([text = events] { simulate_paths(arrivals(text), SimulatorKind::Ssa, 1); },
                        {"p.toml:", cause}));
  }
}

}  // namespace
}  // namespace jumpctl::core
