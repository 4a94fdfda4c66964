// In a ring of conversions each molecule walks alone, so the counts have closed forms.
#include <cmath>

#include "simulate/every_target.hpp"

namespace jumpctl::core {
namespace {

using Reactions = std::vector<std::pair<std::string, std::string>>;

Problem ring(int length, const std::string& more_species = "", Reactions reactions = {},
             const std::vector<std::string>& overrides = {}) {
  std::string species = "s0 = 20\n";
  for (int i = 0; i < length; ++i) {
    if (i > 0) species += fmt::format("s{} = 0\n", i);
    reactions.emplace_back(
        fmt::format("s{} -> s{}", (i + length - 2) % length, (i + length - 1) % length),
        i % 7 == 0 ? fmt::format("propensity = '30 * s{}'", (i + length - 2) % length)
                   : "rate = 30");
  }
  return network(species + more_species, reactions, overrides);
}

std::string kernel_of(const Problem& problem) {
  return Simulator(problem, SimulatorKind::Ssa).kernel();
}

// Each of the 20 molecules takes a Poisson number of steps with mean 30, and stays 1 / 30 in each
// place on average.
TEST(LargeNetwork, MoleculesSpreadByPoissonsLawOnEitherKernel) {
  for (const int length : {70, 400}) {
    const Problem problem = ring(length, "", {}, {"cost.running=s0 + s1"});
    EXPECT_EQ(kernel_of(problem) == "sparse", length == 400);
    const Outcomes outcomes = simulate_paths(problem, SimulatorKind::Ssa, 5000);
    for (const int place : {20, 26, 30, 35, 42}) {
      EXPECT_TRUE(has_mean(moments_of(outcomes.counts[static_cast<std::size_t>(place)]),
                           20 * poisson_probability(30, place)))
          << length << " " << place;
    }
    EXPECT_TRUE(has_mean(moments_of(outcomes.costs), 20 * 2.0 / 30)) << length;
  }
}

// A lone pair survives with probability exp(-propensity), which is 0.5 * 2 * 1 for A and 2 for B.
TEST(LargeNetwork, TheSparseKernelKnowsPairsBoundsAndHugeRates) {
  const Problem problem = ring(400, "A = 2\nB = 1\nC = 1\nD = { count = 0, max = 3 }\nE = 1",
                               {{"2 A -> 0", "rate = 0.5"},
                                {"B + C -> 0", "rate = 2"},
                                {"0 -> D", "rate = 100"},
                                {"E -> 0", "rate = 1e19"}});
  ASSERT_EQ(kernel_of(problem), "sparse");
  const Outcomes outcomes = simulate_paths(problem, SimulatorKind::Ssa, 2000);
  EXPECT_TRUE(has_mean(moments_of(outcomes.counts[400]), 2 * std::exp(-1)));
  EXPECT_TRUE(has_mean(moments_of(outcomes.counts[401]), std::exp(-2)));
  EXPECT_EQ(outcomes.counts[403], std::vector<double>(2000, 3));
  EXPECT_TRUE(has_mean(moments_of(outcomes.counts[30]), 20 * poisson_probability(30, 30)));
}

TEST(LargeNetwork, TheSparseKernelStopsAtAFault) {
  const auto run = [](const Problem& problem) {
    ASSERT_EQ(kernel_of(problem), "sparse");
    simulate_paths(problem, SimulatorKind::Ssa, 3);
  };
  EXPECT_TRUE(refuses(
      [&] {
        run(ring(400, "X = 0", {{"0 -> X", "propensity = '100 * (2.5 - X)'"}}));
      },
      {"'0 -> X'", "-50"}));
  EXPECT_TRUE(
      refuses([&] { run(ring(400, "", {}, {"cost.running=1 / s0"})); }, {"running cost", "s0=0"}));
  EXPECT_TRUE(refuses([&] { run(ring(400, "", {}, {"simulator.max_steps=100"})); },
                      {"limit of 100 steps"}));
}

}  // namespace
}  // namespace jumpctl::core
