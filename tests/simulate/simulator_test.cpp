// The kernels on every instruction set, against plain evaluation and costs worked out by hand.
#include <rapidcheck.h>

#include <cmath>

#include "model/expression_parser.hpp"
#include "simulate/every_target.hpp"

namespace jumpctl::core {
namespace {

using Kernels = EveryTarget;
JUMPCTL_TEST_EVERY_TARGET(Kernels);

/// Rounding operations get whole arguments, and others bounded ones, so that errors cannot grow.
std::string any_formula(int depth) {
  if (depth == 0)
    return *rc::gen::element<std::string>("X", "Y", "[X]", "N", "0", "1", "3", "0.25", "(X > Y)",
                                          "(X == 3)", "floor(X / 3)", "ceil([Y])");
  const auto pattern = *rc::gen::element<std::string>(
      "({0} + {1})", "({0} - {1})", "({0} * {1})", "({0} * {0} - {1})", "({0} / (1 + abs({1})))",
      "(-{0})", "min({0}, {1})", "max({0}, {1})", "if(X <= Y and not X == 2, {0}, {1})",
      "if(X != 1 or Y >= 4, {0}, 2)", "sqrt(1 + abs({0}))", "exp(-abs({0}))", "log(1 + abs({0}))",
      "sin({0})", "cos({1})", "({0})^2", "(1 + abs({0}))^0.3", "(2 + abs({0}))^-2");
  const std::string first = any_formula(*rc::gen::inRange(0, depth));
  return fmt::format(fmt::runtime(pattern), first, any_formula(depth - 1));
}

TEST_P(Kernels, CompiledFormulasEqualThePlainOnes) {
  EXPECT_TRUE(rc::check([] {
    const std::string formula = any_formula(4);
    const Problem problem =
        network(fmt::format("X = {}\nY = {}", *rc::gen::resize(100, rc::gen::inRange(0, 7)),
                            *rc::gen::resize(100, rc::gen::inRange(0, 7))),
                {}, {"N=4", fmt::format("cost.running='{}'", formula)});
    const double expected = problem.costs.running.evaluate(problem.scope(0, problem.start(), 0));
    RC_LOG() << formula;
    RC_ASSERT(std::fabs(simulate_paths(problem, SimulatorKind::Ssa, 1).costs[0] - expected) <=
              1e-9 * (1 + std::fabs(expected)));
  }));
}

TEST_P(Kernels, APathDoesNotDependOnItsBatch) {
  const Problem problem = example(
      "predator-prey", {"N=300", "horizon={end=2, stages=2}", "cost.running=prey * sin(t)"});
  for (const SimulatorKind kind : kKinds) {
    const std::vector<double> many = simulate_paths(problem, kind, 150).costs;
    for (const std::ptrdiff_t few : {1, 7, 70}) {
      EXPECT_EQ(simulate_paths(problem, kind, static_cast<std::size_t>(few)).costs,
                std::vector<double>(many.begin(), many.begin() + few));
    }
  }
}

TEST_P(Kernels, TakeTheSamePathsOnEveryInstructionSet) {
  // Between them they have mass action, free propensities, bounds, an event, a cost that depends on
  // time, and leaps with small and large Poisson means beside a critical reaction.
  const std::vector<Problem> problems{
      example("predator-prey", {"N=300", "horizon.end=1", "cost.running=prey * sin(t)"}),
      example("toggle-switch", {"horizon.end=15", "horizon.stages=3"}),
      network("S = 5\nX = 0\nY = { count = 0, max = 3 }\nZ = 10000",
              {{"S -> 0", "rate = 1"},
               {"0 -> X", "rate = 150"},
               {"0 -> Y", "rate = 4"},
               {"Z -> 0", "rate = 2"}},
              {"cost.running=abs(Z - 5000)"}),
      network("X = 0\n[[events]]\nwhen = 'X >= 7'\nset.X = 0", {{"0 -> X", "rate = 40"}})};
  for (const Problem& problem : problems) {
    for (const SimulatorKind kind : kKinds) {
      hwy::SetSupportedTargetsForTest(GetParam());
      const Outcomes outcomes = simulate_paths(problem, kind, 100);
      hwy::SetSupportedTargetsForTest(0);
      const Outcomes widest = simulate_paths(problem, kind, 100);
      EXPECT_EQ(outcomes.counts, widest.counts) << name_of(kind);
      // Instruction sets without a fused multiply-add round the costs differently.
      for (std::size_t i = 0; i < widest.costs.size(); ++i)
        ASSERT_NEAR(outcomes.costs[i], widest.costs[i], 1e-7 * std::fabs(widest.costs[i]));
    }
  }
}

TEST_P(Kernels, AStateWhereNothingFiresJustWaits) {
  const Problem problem = network("X = 0", {{"X -> 2 X", "rate = 1"}, {"X -> 0", "propensity = 5"}},
                                  {"cost.running=3"});
  for (const SimulatorKind kind : kKinds)
    EXPECT_EQ(simulate_paths(problem, kind, 5).costs, std::vector<double>(5, 3));
}

// Each stage costs 2 * 2 while it runs, and 1 + t at its start t, all discounted by exp(-t / 2).
TEST_P(Kernels, CostsAreWeighedByTheStartOfTheirStage) {
  const Problem problem = network("X = 2", {},
                                  {"horizon.end=4", "horizon.stages=2", "horizon.discount=0.5",
                                   "cost.running=X", "cost.stage=1 + t", "cost.terminal=10"});
  EXPECT_DOUBLE_EQ(simulate_paths(problem, SimulatorKind::Ssa, 1).costs[0],
                   (4 + 1) + std::exp(-1) * (4 + 3) + std::exp(-2) * 10);
}

TEST_P(Kernels, AFaultStopsTheRunAndNamesItsState) {
  struct Case {
    Problem problem;
    std::vector<std::string> message;
  };
  const std::pair<std::string, std::string> inflow{"0 -> X", "rate = 100"};
  const std::vector<Case> cases{
      {network("X = 0\nY = 0", {inflow, {"0 -> Y", "propensity = '(9.5 - X) * 1e-9'"}}),
       {"'0 -> Y'", "X=10"}},
      {network("X = 0\nY = 0", {inflow, {"0 -> Y", "propensity = '1e-9 * sqrt(9 - X)'"}}),
       {"'0 -> Y'", "not a number", "X=10"}},
      {network("X = 0", {inflow}, {"cost.running=log(10 - X)"}), {"running cost", "X=10"}},
      {network("X = 1", {{"X -> 0", "rate = 100"}}, {"cost.terminal=1 / X"}),
       {"terminal cost", "X=0"}},
      {network("X = 0", {inflow}, {"cost.running=1e200"}), {"limit"}},
      {network("X = 10", {{"2 X -> 3 X", "rate = 1"}}, {"simulator.max_steps=100000"}),
       {"explodes", "limit"}},
  };
  for (const Case& fault : cases) {
    EXPECT_TRUE(
        refuses([&] { simulate_paths(fault.problem, SimulatorKind::Ssa, 100); }, fault.message));
    EXPECT_TRUE(refuses([&] { simulate_paths(fault.problem, SimulatorKind::Tau, 100); },
                        {fault.message.front()}));
  }
}

}  // namespace
}  // namespace jumpctl::core
