#include "model/cost_range.hpp"

#include <random>

#include "model/bystanders.hpp"
#include "simulate/every_target.hpp"

namespace jumpctl::core {
namespace {

Enclosure range_of(const std::string& terminal) {
  return CostRange(network("X = 3", {{"0 -> X", "rate = 1"}}, {"cost.terminal=" + terminal}))
      .total();
}

TEST(CostRange, TellsABoundedCostFromAnUnboundedOne) {
  EXPECT_EQ(range_of("-60 * (X >= 100)").low, -60);
  EXPECT_EQ(range_of("-60 * (X >= 100)").high, 0);
  EXPECT_EQ(range_of("X^2 - 10 * X").low, -25);
  EXPECT_EQ(range_of("X^2 - 10 * X").high, kInfinity);
  EXPECT_EQ(range_of("-1e-20 * X").low, -kInfinity);
  EXPECT_EQ(range_of("-log(1 + X)").low, -kInfinity);
  EXPECT_EQ(range_of("1 / (1 + X)").high, 1);
}

TEST(CostRange, UsesTotalsThatNeverRise) {
  EXPECT_EQ(count_ranges(example("epidemic"))[1].high, 400);
  EXPECT_EQ(count_ranges(example("predator-prey"))[1].high, kInfinity);
  EXPECT_EQ(count_ranges(network("A = 0\nD = 5", {{"D -> 2 A", "rate = 1"}}))[0].high, 10);
}

TEST(Enclosure, HoldsEveryValueOfEveryOperation) {
  std::mt19937_64 random(1);
  for (const char* text :
       {"(X - 7) * (Y - 3) / (1 + t)", "sin(X + t) * cos(Y)", "(X - 4)^3 - (Y - 9)^2",
        "t^X + 2^(Y - 5)", "if(X == Y, -t, floor(t) - ceil(Y / 3))",
        "min(X, Y) - max(X, t) + abs(3 - Y)", "(X - 5.5)^-2", "sqrt(X) - log(1 + Y) * exp(-t)",
        "(X < 4 and Y >= 2) + (X != 3 or not Y)", "1 / (X - 5.5)", "(Y - 4) * t^3 / (2 + t^3)",
        "X * (t - 1) / (X + (Y + 1))", "X^2 / (1 + X^3) + t / (t + (Y - 2.05))"}) {
    const Problem problem = network("X = 0\nY = 0", {}, {std::string("cost.running=") + text});
    for (int trial = 0; trial < 200; ++trial) {
      const auto draw = [&](std::uint64_t end) { return static_cast<double>(random() % end); };
      const std::array state{draw(12), draw(12)};
      const double time = draw(30) / 10;
      const auto around = [&](double x) {
        return Enclosure{std::max(0.0, x - draw(3)), x + draw(3)};
      };
      const auto [low, high] =
          enclose_nodes(problem.costs.running,
                        {{around(state[0]), around(state[1])}, {}, 1, around(time)})
              .back();
      const double value = problem.costs.running.evaluate({state, {}, 1, time});
      EXPECT_TRUE(low - 1e-9 <= value && value <= high + 1e-9)
          << text << " at " << problem.describe(state);
    }
  }
}

TEST(Bystanders, AreTheSpeciesThatTheCostCannotDependOn) {
  const auto bystanders = [](const std::string& species, const std::string& last,
                             const std::string& law) {
    return find_bystanders(network("X = 1\n" + species,
                                   {{"0 -> X", "rate = 1"}, {"0 -> U", "rate = 1"}, {last, law}},
                                   {"cost.running=X"}));
  };
  using Indices = std::vector<std::size_t>;
  EXPECT_EQ(bystanders("U = 0", "X -> X + U", "rate = 1"), Indices{1});
  EXPECT_EQ(bystanders("U = 0", "X -> U", "rate = 1"), Indices{1});
  EXPECT_EQ(bystanders("U = 0", "X + U -> U", "rate = 1"), Indices{});
  EXPECT_EQ(bystanders("U = 0", "X -> 0", "propensity = 'U'"), Indices{});
  EXPECT_EQ(bystanders("U = { count = 0, max = 5 }", "X -> U", "rate = 1"), Indices{});
  // The recovered follow from the others, so holding them still would save nothing.
  EXPECT_EQ(find_bystanders(example("epidemic")), Indices{});
}

}  // namespace
}  // namespace jumpctl::core
