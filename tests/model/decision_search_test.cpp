#include "model/decision_search.hpp"

#include <gtest/gtest.h>

#include <random>

#include "model/constraints.hpp"
#include "model/decisions.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

Problem valves(std::size_t count, const std::string& levels, const std::string& constraint) {
  return problem_from(fmt::format(
      "[indices]\nk = {}\n[species]\nX = 3\n[inputs]\n'v[k]' = {}\n[constraints]\nrule = '{}'",
      count, levels, constraint));
}

std::vector<float> random_costs(std::size_t count, std::mt19937_64& random) {
  std::vector<float> costs(count);
  for (float& cost : costs) cost = std::normal_distribution<float>()(random);
  return costs;
}

/// The least cost of any allowed decision, found by trying each.
double least_by_trying_all(const Factors& factors, const LevelCosts& costs, State state) {
  double least = kInfinity;
  Levels levels(factors.count());
  Decision decision;
  for (std::size_t factor = 0; factor < levels.size();) {
    factors.assign(levels, decision);
    if (allows(factors.problem(), decision, 0, state))
      least = std::min(least, costs.of(factors, levels));
    for (factor = 0; factor < levels.size() && ++levels[factor] == factors.levels(factor); ++factor)
      levels[factor] = 0;
  }
  return least;
}

TEST(DecisionSearch, IsOptimalUnderALimitOnHowManySwitchesAreOn) {
  std::mt19937_64 random(1);
  for (const char* rule :
       {"sum(i in k, v[i]) <= X", "sum(i in k, v[i]) == X", "X < sum(i in k, v[i]) and X < 6"}) {
    const Problem problem = valves(6, "[0, 1]", rule);
    const Factors factors(problem, Factoring::Separate);
    DecisionSearch search(factors);
    for (int trial = 0; trial < 30; ++trial) {
      const Numbers state{static_cast<double>(trial % 6)};
      const std::vector<float> own = random_costs(factors.all_levels(), random);
      const LevelCosts costs{own};
      EXPECT_NEAR(costs.of(factors, *search.cheapest(costs, 0, state)),
                  least_by_trying_all(factors, costs, state), 1e-5)
          << rule;
    }
  }
}

TEST(DecisionSearch, FindsAnAllowedDecisionExactlyWhereThereIsOne) {
  std::mt19937_64 random(2);
  for (const char* rule : {"3 * v[0] + 5 * v[1] + 7 * v[2] + 11 * v[3] == X",
                           "v[0] * v[1] * v[2] == X or v[3] > X", "not (v[0] + v[1] != X / 4)"}) {
    const Problem problem = valves(4, "[0, 1, 2]", rule);
    const Factors factors(problem, Factoring::Separate);
    DecisionSearch search(factors);
    for (int count = 0; count < 30; ++count) {
      const Numbers state{static_cast<double>(count)};
      const std::vector<float> own = random_costs(factors.all_levels(), random);
      const std::vector<float> strengths = random_costs(kCouplings, random);
      const std::vector<float> loadings = random_costs(kCouplings * own.size(), random);
      const LevelCosts costs{own, strengths, loadings};
      const Levels* found = search.cheapest(costs, 0, state);
      ASSERT_EQ(found != nullptr, least_by_trying_all(factors, costs, state) < kInfinity)
          << rule << count;
      if (found == nullptr) continue;
      Decision decision;
      factors.assign(*found, decision);
      EXPECT_TRUE(allows(problem, decision, 0, state)) << rule << count;
    }
  }
}

TEST(DecisionSearch, OpensAsManyInterchangeableValvesAsACouplingAsksFor) {
  const Problem problem = valves(40, "[0, 1]", "1");
  const Factors factors(problem, Factoring::Separate);
  // With n valves open this costs (n - 13)^2, less a constant.
  std::vector<float> own(factors.all_levels());
  std::vector<float> loadings(kCouplings * own.size());
  for (std::size_t valve = 1; valve < factors.count(); ++valve) {
    own[factors.number(valve, 1)] = -26;
    loadings[kCouplings * factors.number(valve, 1)] = 1;
  }
  const std::vector<float> strengths{1, 0, 0, 0};
  DecisionSearch search(factors);
  EXPECT_EQ(std::ranges::count(*search.cheapest({own, strengths, loadings}, 0, Numbers{0}), 1), 13);
}

TEST(DecisionSearch, MeetsAWeightedEqualityAmongFortyInputs) {
  const Problem problem = valves(40, "[0, 1]", "sum(i in k, (100 + 7 * i) * v[i]) == X");
  const Factors factors(problem, Factoring::Separate);
  std::vector<float> own(factors.all_levels());
  for (std::size_t valve = 1; valve < factors.count(); ++valve) own[factors.number(valve, 1)] = 1;
  DecisionSearch search(factors);
  const Numbers state{8 * 100 + 7 * 230};
  Decision decision;
  factors.assign(*search.cheapest({own}, 0, state), decision);
  EXPECT_TRUE(allows(problem, decision, 0, state));
}

TEST(Constraints, AllowWhatFitsButForRounding) {
  const Problem problem = valves(2, "[0.1, 0.2]", "v[0] + v[1] <= 0.3");
  EXPECT_EQ(problem.decisions,
            (std::vector<Decision>{{0, {0.1, 0.1}}, {0, {0.1, 0.2}}, {0, {0.2, 0.1}}}));
}

TEST(Substitution, TakesTheNearestAllowedLevelOrNamesTheDeadEnd) {
  const Problem problem = valves(1, "[1, 2, 4, 8]", "v[0] <= X");
  Substitution substitution(problem);
  EXPECT_EQ(own(problem, substitution.require(3, 0, Numbers{5})).inputs, Numbers{4});
  EXPECT_EQ(own(problem, substitution.require(1, 0, Numbers{5})).inputs, Numbers{2});
  EXPECT_TRUE(
      refuses([&] { substitution.require(0, 0, Numbers{0}); }, {"p.toml:8", "'rule'", "X=0"}));
}

TEST(Decisions, AreListedWhereTheConstraintsLeaveFewAndOtherwiseSampled) {
  EXPECT_EQ(valves(12, "[0, 1]", "sum(i in k, v[i]) <= 1").decisions.size(), 13);
  const Problem many = valves(70, "[0, 1, 2]", "sum(i in k, v[i]) <= 100");
  EXPECT_TRUE(refuses([&] { require_every_decision(many, "exact"); },
                      {"p.toml:6", "2.50316e+33", "1000", "neural"}));
  EXPECT_TRUE(
      refuses([] { valves(2, "[0, 1]", "v[0] + v[1] > 2"); }, {"p.toml:8", "in any state"}));
}

}  // namespace
}  // namespace jumpctl::core
