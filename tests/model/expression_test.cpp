#include <cmath>

#include "model/expression_parser.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

/// With X = 6, Y = 0, k = 0.5, N = 4 and t = 3.
double value_of(const std::string& text) {
  const std::vector<double> counts{6, 0};
  const std::vector<double> parameters{0.5};
  return parse_expression(text, {{"X", "Y"}, {"k"}}, "here").evaluate({counts, parameters, 4, 3});
}

TEST(Expression, FollowsTheUsualPrecedence) {
  const std::map<std::string, double> cases{
      {"1 + 2 * 3", 7}, {"(1 + 2) * 3", 9},  {"2 ^ 3 ^ 2", 512}, {"-2 ^ 2", -4},
      {"2 ^ -1", 0.5},  {"8 / 4 / 2", 1},    {"8 - 4 - 2", 2},   {"7 / 2", 3.5},
      {"1 + 1 < 3", 1}, {"1 or 1 and 0", 1}, {"not 1 > 2", 1},   {"1e3 + .5", 1000.5}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(value_of(text), expected) << text;
}

TEST(Expression, KnowsCountsDensitiesParametersAndTime) {
  const std::map<std::string, double> cases{{"X", 6}, {"[X]", 1.5}, {"N", 4}, {"k", 0.5}, {"t", 3}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(value_of(text), expected) << text;
}

TEST(Expression, ReadsAWordProcessorsSignsUnlessANameHasThem) {
  EXPECT_EQ(value_of("2\u00a0×\u00a0X − 1 ≥ 11"), 1);
  const std::vector<double> counts{3, 5, 7};
  EXPECT_EQ(parse_expression("A·B", {{"A", "B", "A·B"}}, "here").evaluate({counts}), 7);
}

TEST(Expression, HasEveryFunctionAndComparison) {
  const std::map<std::string, double> cases{{"abs(-X)", 6},
                                            {"min(X, 2)", 2},
                                            {"max(X, 2)", 6},
                                            {"exp(1)", std::exp(1)},
                                            {"log(X)", std::log(6)},
                                            {"sqrt(9)", 3},
                                            {"floor(-k)", -1},
                                            {"ceil(k)", 1},
                                            {"sin(1)", std::sin(1)},
                                            {"cos(1)", std::cos(1)},
                                            {"if(Y > 0, 1 / Y, 7)", 7},
                                            {"X >= 6", 1},
                                            {"X <= 5", 0},
                                            {"X == 6", 1},
                                            {"X != 6", 0}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(value_of(text), expected) << text;
}

TEST(Expression, RefusesBadSyntax) {
  for (const char* text : {"", "1 +", "(1", "1)", "2 X", "[k]", "[X", "min(1)", "if(1, 2)", "abs",
                           "1 < 2 < 3", "X = 1", "1e999", "X $ 2"}) {
    EXPECT_TRUE(refuses([&] { value_of(text); }, {"here"})) << text;
  }
}

TEST(Expression, SuggestsTheNearestName) {
  EXPECT_TRUE(refuses([] { value_of("kk + 1"); }, {"'kk'", "'k'"}));
}

TEST(Expression, RefusesWhatWouldOverflowTheStack) {
  std::string long_sum = "1";
  for (int i = 0; i < 100'000; ++i) long_sum += "+X";
  for (const std::string& text :
       {std::string(100'000, '(') + "1", std::string(100'000, '-') + "1", long_sum}) {
    EXPECT_TRUE(refuses([&] { value_of(text); }, {"limit"}));
  }
}

}  // namespace
}  // namespace jumpctl::core
