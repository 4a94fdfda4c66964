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

TEST(LimitOde, DimersDecayByTheLimitLaw) {
  const OdePoint end = end_of(network("X = { density = 1 }", {{"2 X -> 0", "rate = 1"}},
                                      {"N=10", "cost.running=[X]", "cost.terminal=X"}));
  EXPECT_NEAR(end.counts[0], 10.0 / 3, 1e-8);
  EXPECT_NEAR(end.cost, std::log(3) / 2 + 10.0 / 3, 1e-8);
}

TEST(LimitOde, CopesWithAStiffSystem) {
  const OdePoint end =
      end_of(network("A = 1000\nB = 0",
                     {{"A -> B", "rate = 1e8"}, {"B -> A", "rate = 1e8"}, {"B -> 0", "rate = 2"}}));
  EXPECT_NEAR(end.counts[0] + end.counts[1], 1000 * std::exp(-1), 1e-3);
}

TEST(LimitOde, StopsAtABound) {
  const OdePoint end =
      end_of(network("X = 10", {{"X -> 0", "propensity = 40"}}, {"cost.running=X"}));
  EXPECT_NEAR(end.counts[0], 0, 1e-5);
  EXPECT_NEAR(end.cost, 10 * 0.25 / 2, 1e-5);
}

TEST(LimitOde, ReportsABlowUp) {
  EXPECT_TRUE(refuses([] { end_of(network("X = 10", {{"2 X -> 3 X", "rate = 1"}})); }, {"p.toml"}));
}

}  // namespace
}  // namespace jumpctl::core
