// Costs with six decimals solve the backward Kolmogorov equation on the same box, by programs
// independent of jumpctl. benchmarks/accuracy.py has the larger boxes.
#include <cmath>
#include <numbers>

#include "simulate/every_target.hpp"
#include "solve/box/box_states.hpp"
#include "solve/exact/implicit.hpp"
#include "solve/exact/poisson_weights.hpp"
#include "solve/exact/truncation.hpp"
#include "solve/exact/uniformizer.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {
namespace {

using Exact = EveryTarget;
JUMPCTL_TEST_EVERY_TARGET(Exact);

Solution solve_exactly(Problem problem, std::size_t trajectories = 0) {
  problem.settings.open_loop.max_sequences = 8;
  problem.settings.open_loop.beam = 2;
  problem.settings.open_loop.trajectories = 64;
  RecordingSink sink;
  return solve(SerialRun(std::move(problem)).run, Method::Exact, trajectories, sink);
}

TEST_P(Exact, MatchesTheBirthDeathOptima) {
  const std::vector<std::string> box{"N=40", "exact.box.X=[0, 8]"};
  EXPECT_NEAR(solve_exactly(example("birth-death-a1", box)).value, 0.515041, 1e-6);
  EXPECT_NEAR(solve_exactly(example("birth-death-a2", box)).value, 0.506270, 1e-6);
}

TEST(ExactPolicy, MatchesTheDiscountedOptimum) {
  const Problem problem = example("birth-death-discounted", {"N=20", "exact.box.X=[0, 6]"});
  EXPECT_NEAR(solve_exactly(problem).value, 1.544133, 1e-6);
}

TEST(ExactStates, GrowUntilTheBoundsEncloseTheOptimum) {
  const std::vector<std::tuple<std::string, std::string, double>> cases{
      {"birth-death-a1", "N=40", 0.515041},
      {"birth-death-a2", "N=500", 0.265342},
      {"birth-death-discounted", "N=100", 0.677437}};
  for (const auto& [name, size, optimum] : cases) {
    const Bounds bounds = solve_exactly(example(name, {size})).bounds;
    EXPECT_LT(bounds.lower, optimum + 1e-6) << name;
    EXPECT_GT(bounds.upper, optimum - 1e-6) << name;
    EXPECT_LT(bounds.upper - bounds.lower, 2e-3 * optimum) << name;
  }
}

/// On the counts 1 to `top` of every species.
double cost_of_sequence(const std::string& name, int size, double top, const Sequence& controls) {
  const SerialRun serial(example(name, {fmt::format("N={}", size)}));
  const std::size_t species = serial.run.species();
  Truncation truncation(
      serial.run,
      {box_states(serial.run, {serial.problem, {Numbers(species, 1), Numbers(species, top)}})});
  Numbers cost_to_go = truncation.terminal_costs();
  for (std::size_t stage = controls.size(); stage-- > 0;)
    cost_to_go = truncation.q_of(stage, {controls[stage]}, cost_to_go, std::nullopt).front();
  return cost_to_go[truncation.start()];
}

TEST(ExactSequences, MatchTheBirthDeathCosts) {
  const std::vector<std::tuple<std::string, Sequence, std::array<double, 3>>> cases{
      {"birth-death-a1", {1, 1, 0}, {0.643020, 0.467598, 0.336710}},
      {"birth-death-a1", {1, 1, 1}, {0.678671, 0.554485, 0.485201}},
      {"birth-death-a2", {1, 1, 0}, {0.630882, 0.463101, 0.341259}},
      {"birth-death-a2", {1, 0, 1}, {0.663721, 0.471839, 0.320637}}};
  for (const auto& [name, controls, costs] : cases) {
    EXPECT_NEAR(cost_of_sequence(name, 40, 320, controls), costs[0], 1e-6) << name;
    EXPECT_NEAR(cost_of_sequence(name, 100, 800, controls), costs[1], 1e-6) << name;
    EXPECT_NEAR(cost_of_sequence(name, 500, 2500, controls), costs[2], 1e-6) << name;
  }
}

TEST(ExactSequences, MatchThePredatorPreyCosts) {
  EXPECT_NEAR(cost_of_sequence("predator-prey", 5, 30, {0, 2, 1, 0, 2}), 16.111694, 1e-6);
  EXPECT_NEAR(cost_of_sequence("predator-prey", 5, 30, {0, 2, 1, 2, 2}), 15.766930, 1e-6);
}

// X(t) is Poisson with mean 20 t. So the running cost integrates 20 t sin(t), the second stage
// starts with a cost of 20 + 1, and the mean of X(2)^2 is 40 + 40^2.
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

// X(1) is Poisson with mean 10, here and in the next test.
TEST(ExactBox, ReportsTheExitProbability) {
  const Solution solution =
      solve_exactly(network("X = 0", {{"0 -> X", "rate = 10"}},
                            {"horizon.stages=4", "exact.box.X=[0, 12]", "cost.terminal=X"}));
  double inside = 0;
  for (int k = 0; k <= 12; ++k) inside += poisson_probability(10, k);
  EXPECT_NEAR(solution.figures.at("edge_probability"), 1 - inside, 1e-12);
  EXPECT_NE(solution.warnings.at(0).find("boundary"), std::string::npos);
}

TEST(ExactBox, GrowsUntilItSeesARareCost) {
  double beyond = 1;
  for (int k = 0; k <= 28; ++k) beyond -= poisson_probability(10, k);
  EXPECT_NEAR(
      solve_exactly(network("X = 0", {{"0 -> X", "rate = 10"}}, {"cost.terminal=X > 28"})).value,
      beyond, 1e-3 * beyond);
}

// On average 100 reactions each take 2 from A + B = 2006.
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
  EXPECT_TRUE(
      refuses([] { solve_exactly(example("toggle-switch", {"horizon={end=60, stages=1}"})); },
              {"GB", "--method neural"}));
  EXPECT_TRUE(refuses([] { solve_exactly(example("predator-prey", {"exact.max_seconds=0.01"})); },
                      {"max_seconds", "--method neural"}));
  EXPECT_TRUE(refuses([] { solve_exactly(example("birth-death-a1", {"exact.box.X=[0, 1]"})); },
                      {"--set", "start"}));
}

// The SSA, under the policy, checks the value that uniformization gave.
TEST(ExactPolicy, AchievesItsValue) {
  for (const auto& [name, size] :
       std::map<std::string, std::string>{{"birth-death-a2", "N=100"},
                                          {"birth-death-discounted", "N=20"},
                                          {"epidemic", "N=100"}}) {
    const Solution solution = solve_exactly(example(name, {size}), 10'000);
    EXPECT_TRUE(has_mean(solution.assessment->plain.cost, solution.value)) << name;
    EXPECT_TRUE(solution.warnings.empty()) << name;
  }
}

TEST(ExactStates, StopAtTheTimeLimitWithBoundsThatStillHold) {
  const Solution solution =
      solve_exactly(example("predator-prey", {"N=10", "exact.max_seconds=0.2"}));
  EXPECT_NE(solution.warnings.at(0).find("exact.max_seconds"), std::string::npos);
  EXPECT_LT(solution.bounds.lower, 0.99 * solution.bounds.upper);
  EXPECT_FALSE(solution.bounds.certified);
}

// The integral of a Gaussian of width w is w sqrt(pi), and sin(t) > 0.9999 lasts 2 acos(0.9999).
TEST(ExactCosts, IncludeEveryPulse) {
  const auto value = [](const std::string& cost) {
    return solve_exactly(network("X = 0", {{"0 -> X", "rate = 1"}},
                                 {"horizon.end=3", "cost.running=" + cost}))
        .value;
  };
  EXPECT_NEAR(value("1e6 * (t > 1.234) * (t < 1.234001)"), 1, 1e-8);
  EXPECT_NEAR(value("sin(t) > 0.9999"), 2 * std::acos(0.9999), 1e-9);
  EXPECT_NEAR(value("1 + 1e6 * exp(-((t - 1.234) / 1e-6)^2)"), 3 + std::sqrt(std::numbers::pi),
              1e-4);
}

// A queue with a fast server has mean 1/9 once it has settled, which takes no time at this
// discount.
TEST(ExactPolicy, SolvesASlowDiscountWithoutAnUpperLimit) {
  const Solution solution =
      solve_exactly(network("X = 0", {{"0 -> X", "rate = 1"}, {"X -> 0", "propensity = 10"}},
                            {"horizon={step=1, discount=1e-7}", "cost.running=X"}));
  EXPECT_NEAR(solution.bounds.lower, 1e7 / 9, 1);
  EXPECT_NEAR(solution.bounds.upper, 1e7 / 9, 1);
}

TEST(ImplicitMethod, AgreesWithUniformizationBothWays) {
  const SerialRun serial(example("predator-prey", {"N=5"}));
  const auto states = box_states(serial.run, {serial.problem, {{1, 1}, {12, 12}}});
  const Domain domain(*serial.comm, {states->counts(), jump_radii(serial.problem)}, 1);
  Chain chain(serial.run, *states, domain, 1, {});
  Chain::list_jumps(std::array{&chain});
  const Numbers& counts = states->counts();
  const IntervalCosts costs{{counts.begin(), counts.begin() + 144},
                            {counts.begin() + 144, counts.end()},
                            Numbers(144, 2)};
  for (const Direction direction : {Direction::Backward, Direction::Forward}) {
    const Numbers expected =
        uniformize(domain, {{&chain, costs}}, 0.7, Boundary::Absorbing, direction).front();
    const Numbers found =
        integrate_implicitly(chain.whole(), 0.7, costs, Boundary::Absorbing, direction, kInfinity)
            .value();
    for (std::size_t i = 0; i < expected.size(); ++i)
      EXPECT_NEAR(found[i], expected[i], 1e-8 * expected[i]);
  }
}

TEST(ExactPolicy, TiesGoToTheFirstControlDespiteRounding) {
  const Solution solution =
      solve_exactly(example("birth-death-a1", {"cost.running=0.1", "cost.terminal=3"}));
  for (const StageTable& table : solution.policy.tables)
    EXPECT_EQ(table.policy, std::vector<std::uint32_t>(table.states->size(), 0));
}

// The tail probabilities P(K > k) of a count sum to its mean.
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
