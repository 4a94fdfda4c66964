#include "policy/policy.hpp"

#include <rapidcheck.h>

#include <cmath>

#include "support.hpp"

namespace jumpctl::core {
namespace {

TEST(StateSet, IsSortedAndDistinct) {
  const StateSet states(2, {3, 1, 1, 10, 3, 1, 1, 2});
  EXPECT_EQ(states.counts(), (std::vector<double>{1, 2, 1, 10, 3, 1}));
  EXPECT_EQ(states.find(std::vector<double>{1, 10}), 1);
  EXPECT_FALSE(states.find(std::vector<double>{2, 10}));
}

TEST(StateSet, NearestEqualsAPlainSearch) {
  EXPECT_TRUE(rc::check([] {
    const auto count = rc::gen::cast<double>(rc::gen::resize(100, rc::gen::inRange(0, 12)));
    const auto size = *rc::gen::inRange<std::size_t>(0, 200);
    const StateSet states(3, *rc::gen::container<std::vector<double>>(3 * size, count));
    const std::vector<double> query{*count, *count, *count};
    const double radius = *rc::gen::element(0.0, 1.0, 2.0, kInfinity);
    std::optional<std::size_t> expected;
    double nearest = radius * radius + 0.5;
    for (std::size_t i = 0; i < states.size(); ++i) {
      const double distance = std::pow(states[i][0] - query[0], 2) +
                              std::pow(states[i][1] - query[1], 2) +
                              std::pow(states[i][2] - query[2], 2);
      if (distance < nearest) expected = i;
      nearest = std::min(nearest, distance);
    }
    RC_ASSERT((states.nearest(query, radius) == expected));
  }));
}

TEST(StateSet, TheRadiusIsInclusiveWhateverItsRounding) {
  ASSERT_LT(0.29 * 100, 29);
  EXPECT_EQ(StateSet(1, {0, 100}).nearest(std::vector<double>{29}, 0.29 * 100), 0);
}

TEST(StageTable, TiesGoToTheFirstControl) {
  QValues values{3, {2, 1, 1, /**/ 1 + 1e-14, 1, 5, /**/ 1 + 1e-8, 1, 5}};
  const StageTable table =
      minimise(std::make_shared<StateSet>(1, std::vector<double>{0, 1, 2}), values);
  EXPECT_EQ(table.policy, (std::vector<std::uint32_t>{1, 0, 1}));
  EXPECT_EQ(table.value, (std::vector<double>{1, 1, 1}));
  EXPECT_EQ(values.q[3], 1);
}

TEST(Policy, TakesTheTableThenANeighbourThenTheOpenLoop) {
  const Problem problem;
  const Policy policy{
      {7, 8},
      {{std::make_shared<StateSet>(1, std::vector<double>{10, 20}), {1.5, 2.5}, {1, 2}}},
      2};
  const auto decide = [&](double count) {
    const Lookup lookup = policy.decide(problem, 1, State(&count, 1));
    return std::tuple(lookup.decision.control, lookup.source, lookup.value);
  };
  EXPECT_EQ(decide(20), std::tuple(2, Source::Table, std::optional(2.5)));
  EXPECT_EQ(decide(12), std::tuple(1, Source::Near, std::optional(1.5)));
  EXPECT_EQ(decide(13), std::tuple(8, Source::OpenLoop, std::optional<double>()));
}

}  // namespace
}  // namespace jumpctl::core
