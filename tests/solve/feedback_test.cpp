// The optima solve the backward Kolmogorov equation, by programs independent of jumpctl.
// benchmarks/accuracy.py has every size, with the default samples.
#include "simulate/every_target.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {
namespace {

Solution solve_feedback(Problem problem, std::size_t trajectories,
                        SimulatorKind kind = SimulatorKind::Ssa) {
  problem.settings.open_loop.beam = 2;
  problem.settings.open_loop.trajectories = 64;
  RecordingSink sink;
  return solve(SerialRun(std::move(problem), kind).run, Method::Feedback, trajectories, sink);
}

void expect_within_two_percent(const Solution& solution, double optimum) {
  EXPECT_TRUE(has_mean(solution.assessment->plain.cost, 1.01 * optimum, 0.01 * optimum));
}

// The best open loop costs 25% more than the optimum.
TEST(Feedback, ComesWithinTwoPercentOfTheOptimumByTheSsa) {
  const Solution solution =
      solve_feedback(example("birth-death-a1", {"N=40", "feedback.samples=512"}), 50'000);
  expect_within_two_percent(solution, 0.515041);
  // The box has the densities 0.5 to 2.
  EXPECT_EQ(solution.policy.tables[0].states->size(), 80 - 20 + 1);
}

// The best open loop costs 21% more than the optimum.
TEST(Feedback, ComesWithinTwoPercentOfTheOptimumByTauLeaping) {
  expect_within_two_percent(
      solve_feedback(example("birth-death-a2", {"N=500", "feedback.samples=64"}), 20'000,
                     SimulatorKind::Tau),
      0.265342);
}

TEST(Feedback, IteratesToAStationaryPolicy) {
  const Solution solution = solve_feedback(
      example("birth-death-discounted", {"N=20", "species.X.max=120", "feedback.samples=512"}),
      10'000);
  EXPECT_EQ(solution.policy.tables.size(), 1);
  expect_within_two_percent(solution, 1.544133);
  EXPECT_LE(solution.figures.at("error_bound"), 1e-6 * solution.value);
}

TEST(Feedback, RedrawsEndWhereNoPathStaysInTheBoxAndTheValueIsDoubted) {
  const Problem problem = network("X = 0", {{"0 -> X", "rate = 100"}},
                                  {"horizon.stages=2", "feedback.box.X=[0, 5]", "cost.running=X"});
  const Solution solution = solve_feedback(problem, 1000);
  EXPECT_EQ(solution.figures.at("redrawn_share"), 1);
  EXPECT_NE(solution.warnings.at(0).find("is the less reliable"), std::string::npos);
  const Lookup outside = solution.policy.decide(problem, 1, std::vector<double>{50});
  EXPECT_EQ(outside.source, Source::Near);
  EXPECT_EQ(outside.value, solution.policy.tables[1].value.back());
}

}  // namespace
}  // namespace jumpctl::core
