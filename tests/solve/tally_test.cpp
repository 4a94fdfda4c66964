#include "solve/monte_carlo/tally.hpp"

#include "solve/evaluation/rare_costs.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

// The n numbers 0 to n - 1 have the mean (n - 1) / 2 and the sample variance n (n + 1) / 12.
TEST(Tally, GivesEachGroupTheMomentsOfItsSamples) {
  for (const bool blocks_first : {false, true}) {
    const auto totals = tally(
        *make_serial_communicator(), {.groups = 3, .samples = 1001, .blocks_first = blocks_first},
        [](std::span<SampleBlock> blocks) {
          for_each_sample(blocks,
                          [](SampleBlock& block, std::size_t sample, std::size_t /*position*/) {
                            block.quantities[0].add(1e9 * static_cast<double>(block.group) +
                                                    static_cast<double>(sample));
                          });
        });
    ASSERT_EQ(totals.size(), 3);
    EXPECT_EQ(totals[2].count, 1001);
    EXPECT_DOUBLE_EQ(totals[2].mean, 2e9 + 500);
    EXPECT_NEAR(totals[2].variance(), 1001.0 * 1002 / 12, 1e-3);
    EXPECT_EQ(totals[1].min, 1e9);
    EXPECT_EQ(totals[0].max, 1000);
  }
}

TEST(HeavyTails, OnePathThatDominatesIsReported) {
  Moments cost;
  for (int i = 0; i < 5000; ++i) cost.add(i % 10);
  EXPECT_FALSE(is_dominated(cost, 0.25));
  cost.add(73179);
  EXPECT_TRUE(is_dominated(cost, 0.25));
}

}  // namespace
}  // namespace jumpctl::core
