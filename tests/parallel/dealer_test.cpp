#include "parallel/dealer.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "support.hpp"

namespace jumpctl::core {
namespace {

Numbers count_up(Range units) {
  Numbers numbers(units.size());
  std::iota(numbers.begin(), numbers.end(), static_cast<double>(units.first));
  return numbers;
}

TEST(Dealer, FoldsInOrderWhateverTheOrderOfTheAnswers) {
  Oversight oversight;
  const Job job{.units = 1000, .least_chunk = 7, .compute = count_up};
  Dealer dealer(job, 4, oversight);
  std::vector<Range> chunks;
  while (const auto units = dealer.deal()) chunks.push_back(*units);
  std::shuffle(chunks.begin(), chunks.end(), std::mt19937(1));
  for (const Range units : chunks) dealer.accept(compute_chunk(job, units));
  EXPECT_EQ(dealer.close().numbers, count_up({0, 1000}));
}

TEST(Dealer, ChunksGrowToTheirLimitAndShrinkTowardTheEnd) {
  Oversight oversight;
  const Job job{.units = 100'000, .most_chunk = 2000};
  Dealer dealer(job, 4, oversight);
  std::vector<std::size_t> sizes;
  while (const auto units = dealer.deal()) {
    sizes.push_back(units->size());
    dealer.accept({.units = *units, .seconds = 1e-6});
  }
  EXPECT_EQ(*std::max_element(sizes.begin(), sizes.end()), 2000);
  EXPECT_LE(sizes.back(), 2);
  EXPECT_LT(sizes.size(), 200);
}

TEST(Dealer, StopsAtAFailureAndKeepsTheEarliest) {
  Oversight oversight;
  const Job job{.units = 10,
                .compute = [](Range units) -> Numbers { refuse("unit", "{}", units.first); }};
  Dealer dealer(job, 2, oversight);
  const Range first = dealer.deal().value();
  dealer.accept(compute_chunk(job, dealer.deal().value()));
  EXPECT_FALSE(dealer.deal());
  dealer.accept(compute_chunk(job, first));
  EXPECT_TRUE(refuses([&] { dealer.close().failure.rethrow(); }, {"unit: 0"}));
}

}  // namespace
}  // namespace jumpctl::core
