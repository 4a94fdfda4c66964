#include <cmath>

#include "solve/sampled/adaptive_sets.hpp"
#include "solve/solver.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

TEST(Hybrid, GoodPoliciesAllowForNegativeCosts) {
  Ranking ranking;
  for (const double cost : {-10.0, -9.6, -9.5, -9.4})
    ranking.entries.push_back({{ranking.entries.size()}, {.mean = cost}});
  EXPECT_EQ(good_policies(ranking, {.good_policies = 9, .cost_tolerance = 0.05}).size(), 3);
  EXPECT_EQ(good_policies(ranking, {.good_policies = 2, .cost_tolerance = 0.05}).size(), 2);
  EXPECT_EQ(good_policies(ranking, {.good_policies = 9, .cost_tolerance = 0.01}).size(), 2);
  EXPECT_EQ(good_policies(ranking, {.good_policies = 9, .cost_tolerance = 0}).size(), 1);
}

// The mean and the variance are those of a linear birth-death process (Kendall, 1948).
TEST(Hybrid, ASetSpansItsWidthInStandardDeviations) {
  const SerialRun serial(
      example("birth-death-a1", {"hybrid.width=2", "hybrid.pilot_trajectories=20000"}));
  const auto sets = adaptive_sets(serial.run, {{0, 0, 0}});
  EXPECT_EQ(sets[0]->counts(), std::vector<double>{120});
  const double growth = std::exp(0.4);
  const double deviation = std::sqrt(120 * 1.6 / 0.4 * growth * (growth - 1));
  // One count for rounding, and the standard error of a mean plus two deviations.
  const double slack = 1 + kSigmas * deviation * std::sqrt(3.0 / 20000);
  EXPECT_NEAR(sets[1]->low()[0], 120 * growth - 2 * deviation, slack);
  EXPECT_NEAR(sets[1]->high()[0], 120 * growth + 2 * deviation, slack);
}

// The optimum solves the backward Kolmogorov equation, by programs independent of jumpctl. The best
// open loop costs 30% more. benchmarks/accuracy.py has other sizes.
TEST(Hybrid, ComesWithinThreePercentOfTheOptimumOnFewerStatesThanTheBox) {
  constexpr double kOptimum = 0.355603;
  RecordingSink sink;
  const Problem problem =
      example("birth-death-a2", {"hybrid.samples=256", "open_loop.trajectories=2000"});
  const Solution solution = solve(SerialRun(problem).run, Method::Hybrid, 50'000, sink);
  EXPECT_TRUE(has_mean(solution.assessment->plain.cost, 1.015 * kOptimum, 0.015 * kOptimum));
  EXPECT_EQ(sink.order, (std::vector<std::size_t>{2, 1, 0}));
  std::size_t states = 0;
  for (const StageTable& table : solution.policy.tables) states += table.states->size();
  // The feedback method has the counts 50 to 200 at each of the 3 stages.
  EXPECT_LT(states, 3 * 151);
}

// With sets this narrow most paths miss them, so the value rests on the stopping index.
TEST(Hybrid, ItsValueIsItsPolicysCostEvenWhereTheSetsAreMissed) {
  for (const char* near : {"hybrid.near=0", "hybrid.near=0.05"}) {
    RecordingSink sink;
    const Problem problem =
        example("birth-death-a2",
                {"N=40", "hybrid.width=0.2", near, "hybrid.samples=20000",
                 "open_loop.trajectories=2000", "cost.terminal=[X]", "horizon.discount=0.3"});
    const Solution solution = solve(SerialRun(problem).run, Method::Hybrid, 100'000, sink);
    EXPECT_GT(solution.assessment->plain.lookups[2], 0.2);
    EXPECT_EQ(solution.assessment->plain.lookups[1] > 0, problem.settings.hybrid.near > 0);
    EXPECT_TRUE(
        has_mean(solution.assessment->plain.cost, solution.value, kSigmas * solution.value_error))
        << near;
  }
}

}  // namespace
}  // namespace jumpctl::core
