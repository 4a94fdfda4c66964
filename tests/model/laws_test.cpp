#include "model/laws.hpp"

#include "support.hpp"

namespace jumpctl::core {
namespace {

double rate_of(const std::string& equation, const std::string& law,
               const std::vector<double>& state) {
  const Problem problem =
      problem_from(fmt::format("N = 10\n[species]\nA = 5\nB = {{ count = 3, min = 1, max = 4 "
                               "}}\n[[reactions]]\nequation = '{}'\n{}",
                               equation, law));
  return propensity(problem, problem.reactions[0], 0, state, 0);
}

// The propensity is rate N^(1 - order) times x (x - 1) ... for each reactant, with N = 10.
TEST(Laws, MassActionScalesWithTheSizeAndHasNoFactorial) {
  EXPECT_DOUBLE_EQ(rate_of("0 -> A", "rate = 2", {5, 3}), 20);
  EXPECT_DOUBLE_EQ(rate_of("A ->", "rate = 2", {5, 3}), 10);
  EXPECT_DOUBLE_EQ(rate_of("A + B -> 0", "rate = 2", {5, 3}), 3);
  EXPECT_DOUBLE_EQ(rate_of("2 A -> 0", "rate = 2", {5, 3}), 4);
  EXPECT_DOUBLE_EQ(rate_of("A + A -> 0", "rate = 2", {5, 3}), 4);
  EXPECT_DOUBLE_EQ(rate_of("3 A -> 0", "rate = 2", {5, 3}), 1.2);
}

TEST(Laws, NothingFiresAcrossABound) {
  EXPECT_EQ(rate_of("A -> 0", "propensity = 7", {0, 3}), 0);
  EXPECT_EQ(rate_of("2 A -> 0", "propensity = 'A^2'", {1, 3}), 0);
  EXPECT_EQ(rate_of("B -> 0", "rate = 1", {5, 1}), 0);
  EXPECT_EQ(rate_of("0 -> 2 B", "rate = 1", {5, 3}), 0);
  EXPECT_EQ(rate_of("0 -> B", "rate = 1", {5, 3}), 10);
}

TEST(Laws, AFaultNamesTheReactionAndTheState) {
  EXPECT_TRUE(refuses(
      [] {
        rate_of("0 -> A", "propensity = '6 - A'", {7, 3});
      },
      {"p.toml:7", "'0 -> A'", "-1", "A=7, B=3"}));
  EXPECT_TRUE(refuses([] { rate_of("0 -> A", "propensity = '1 / A'", {0, 3}); }, {"inf", "A=0"}));
}

}  // namespace
}  // namespace jumpctl::core
