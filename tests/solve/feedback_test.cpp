#include "simulate/every_target.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {
namespace {

Solution solve_feedback(Problem problem, std::size_t trajectories,
                        SimulatorKind kind = SimulatorKind::Ssa) {
  RecordingSink sink;
  return solve(SerialRun(std::move(problem), kind).run, Method::Feedback, trajectories, sink);
}

TEST(Feedback, ComesWithinTwoPercentOfTheOptimum) {
  const std::vector<std::tuple<std::string, int, double>> cases{
      {"birth-death-a1", 40, 0.515041},  {"birth-death-a1", 100, 0.397505},
      {"birth-death-a1", 500, 0.331233}, {"birth-death-a2", 40, 0.506270},
      {"birth-death-a2", 100, 0.355603}, {"birth-death-a2", 500, 0.265342}};
  for (const auto& [name, size, optimum] : cases) {
    const Solution solution = solve_feedback(example(name, {fmt::format("N={}", size)}), 100'000,
                                             size > 100 ? SimulatorKind::Tau : SimulatorKind::Ssa);
    const Moments& cost = solution.evaluation->cost;
    EXPECT_LT(cost.mean, 1.02 * optimum) << name << size;
    EXPECT_GT(cost.mean, optimum - kSigmas * cost.standard_error()) << name << size;
    EXPECT_EQ(solution.policy.tables[0].states->size(), 3 * size / 2 + 1);
  }
}

TEST(Feedback, IteratesToAStationaryPolicy) {
  const Solution solution = solve_feedback(example("birth-death-discounted"), 20'000);
  EXPECT_EQ(solution.policy.tables.size(), 1);
  EXPECT_LT(solution.evaluation->cost.mean, 1.02 * 0.677437);
  EXPECT_LE(solution.figures.at("error_bound"), 1e-6 * solution.value);
}

TEST(Feedback, RedrawsEndWhereNoPathStaysInTheBoxAndTheValueIsDoubted) {
  const Solution solution =
      solve_feedback(network("X = 0", {{"0 -> X", "rate = 100"}},
                             {"horizon.stages=2", "feedback.box.X=[0, 5]", "cost.running=X"}),
                     1000);
  EXPECT_EQ(solution.figures.at("redrawn_share"), 1);
  EXPECT_NE(solution.warnings.at(0).find("Trust the simulated cost"), std::string::npos);
  const Decision outside = solution.policy.decide(1, std::vector<double>{50});
  EXPECT_EQ(outside.source, Source::Near);
  EXPECT_EQ(outside.value, solution.policy.tables[1].value.back());
}

}  // namespace
}  // namespace jumpctl::core
