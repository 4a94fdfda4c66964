#include <cmath>
#include <numbers>

#include "simulate/every_target.hpp"
#include "solve/box/box_states.hpp"
#include "solve/exact/poisson_weights.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {
namespace {

using Exact = EveryTarget;
JUMPCTL_TEST_EVERY_TARGET(Exact);

Solution solve_exactly(Problem problem, std::size_t trajectories = 0) {
  problem.settings.open_loop.beam = 2;
  problem.settings.open_loop.trajectories = 64;
  RecordingSink sink;
  return solve(SerialRun(std::move(problem)).run, Method::Exact, trajectories, sink);
}

TEST_P(Exact, MatchesTheBirthDeathOptimaOnTheirBoxesAndOnItsOwn) {
  const std::vector<std::tuple<std::string, int, int, double>> cases{
      {"birth-death-a1", 40, 8, 0.515041},         {"birth-death-a1", 100, 8, 0.397505},
      {"birth-death-a1", 500, 5, 0.331233},        {"birth-death-a2", 40, 8, 0.506270},
      {"birth-death-a2", 100, 8, 0.355603},        {"birth-death-a2", 500, 5, 0.265342},
      {"birth-death-discounted", 100, 6, 0.677437}};
  for (const auto& [name, size, top, optimum] : cases) {
    const std::string n = fmt::format("N={}", size);
    EXPECT_NEAR(solve_exactly(example(name, {n, fmt::format("exact.box.X=[0, {}]", top)})).value,
                optimum, 1e-6)
        << name << n;
    EXPECT_NEAR(solve_exactly(example(name, {n})).value, optimum, 5e-4 * optimum) << name << n;
  }
}

TEST_P(Exact, HandlesEveryKindOfCost) {
  const Problem problem = network(
      "X = 0", {{"0 -> X", "rate = 20"}},
      {"horizon.end=2", "horizon.stages=2", "horizon.discount=0.3", "exact.box.X=[0, 150]",
       "cost.terminal=X^2", "cost.stage=X + t", "cost.running=X * sin(t) + if(t > 0.3, 5, 0)"});
  const auto integral = [](double t) { return 20 * (std::sin(t) - t * std::cos(t)); };
  const double expected = integral(1) + 3.5 +
                          std::exp(-0.3) * (21 + integral(2) - integral(1) + 5) +
                          std::exp(-0.6) * (40 + 40 * 40);
  EXPECT_NEAR(solve_exactly(problem).value, expected, 1e-5);
}

TEST(ExactBox, ReportsTheChanceOfTheEdge) {
  const Solution solution = solve_exactly(
      network("X = 0", {{"0 -> X", "rate = 10"}}, {"horizon.stages=4", "exact.box.X=[0, 12]"}));
  double inside = 0;
  for (int k = 0; k <= 12; ++k) inside += poisson_probability(10, k);
  EXPECT_NEAR(solution.figures.at("edge_probability"), 1 - inside, 1e-12);
  EXPECT_NE(solution.warnings.at(0).find("edge"), std::string::npos);
}

TEST(ExactBox, GrowsUntilItSeesARareCost) {
  double beyond = 1;
  for (int k = 0; k <= 28; ++k) beyond -= poisson_probability(10, k);
  EXPECT_NEAR(
      solve_exactly(network("X = 0", {{"0 -> X", "rate = 10"}}, {"cost.terminal=X > 28"})).value,
      beyond, 1e-3 * beyond);
}

TEST(ExactBox, ConservedTotalsTakeNoRoom) {
  const Problem problem = network("A = 2001\nD = 0\nB = 5", {{"2 A -> D", "propensity = 100"}},
                                  {"cost.terminal=A + B"});
  EXPECT_EQ(Lattice(problem, {{0, 0, 0}, {2001, 1000, 9}}).cells(), 1001);
  EXPECT_NEAR(solve_exactly(problem).value, 2006 - 200, 1e-4);
}

TEST(ExactBox, AFaultCountsOnlyWhereItCanBeReached) {
  const auto logistic = [](const char* law) {
    return network("X = 3", {{"X -> 2 X", law}}, {"exact.box.X=[0, 50]", "cost.running=log(X)"});
  };
  const Solution solution = solve_exactly(logistic("propensity = 'X * (10 - X)'"));
  EXPECT_EQ(solution.policy.tables[0].states->counts(),
            (std::vector<double>{3, 4, 5, 6, 7, 8, 9, 10}));
  EXPECT_TRUE(
      refuses([&] { solve_exactly(logistic("propensity = '1e-9 * (10.5 - X)'")); }, {"X=11"}));
}

TEST(ExactBox, RefusesWhatCannotFitOrLeavesOutTheStart) {
  EXPECT_TRUE(refuses([] { solve_exactly(example("toggle-switch")); }, {"GB", "--method fitted"}));
  EXPECT_TRUE(refuses([] { solve_exactly(example("predator-prey", {"exact.max_seconds=0.01"})); },
                      {"max_seconds", "--method fitted"}));
  EXPECT_TRUE(refuses([] { solve_exactly(example("birth-death-a1", {"exact.box.X=[0, 1]"})); },
                      {"--set", "start"}));
}

TEST(ExactPolicy, AchievesItsValue) {
  for (const char* name : {"birth-death-a2", "birth-death-discounted", "epidemic"}) {
    const Solution solution = solve_exactly(example(name), 20'000);
    EXPECT_TRUE(has_mean(solution.evaluation->cost, solution.value)) << name;
    EXPECT_TRUE(solution.warnings.empty()) << name;
  }
}

TEST(ExactPolicy, TiesGoToTheFirstControlDespiteRounding) {
  const Solution solution =
      solve_exactly(example("birth-death-a1", {"cost.running=0.1", "cost.terminal=3"}));
  for (const StageTable& table : solution.policy.tables)
    EXPECT_EQ(table.policy, std::vector<std::uint32_t>(table.states->size(), 0));
}

TEST(PoissonWeights, HoldWhereTheExponentialUnderflows) {
  for (const double mean : {1e-9, 0.5, 30.0, 1e5}) {
    const PoissonWeights weights(mean);
    double tails = 0;
    for (std::size_t k = 0; k < weights.end(); ++k) tails += weights.more_than(k);
    EXPECT_NEAR(tails, mean, 1e-12 * mean);
    EXPECT_NEAR(weights.exactly(static_cast<std::size_t>(mean)) /
                    poisson_probability(mean, static_cast<int>(mean)),
                1, 1e-9);
  }
}

}  // namespace
}  // namespace jumpctl::core
