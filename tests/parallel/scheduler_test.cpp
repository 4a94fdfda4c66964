#include "parallel/scheduler.hpp"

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

TEST(Scheduler, FoldsInOrderWhateverTheOrderOfTheResults) {
  Context context;
  const Job job{.units = 1000, .min_chunk = 7, .compute = count_up};
  Scheduler scheduler(job, 4, context);
  std::vector<Range> chunks;
  while (const auto units = scheduler.assign()) chunks.push_back(*units);
  std::shuffle(chunks.begin(), chunks.end(), std::mt19937(1));
  for (const Range units : chunks) scheduler.accept(compute_chunk(job, units));
  EXPECT_EQ(scheduler.close().numbers, count_up({0, 1000}));
}

TEST(Scheduler, ChunksGrowToTheirLimitAndShrinkTowardTheEnd) {
  Context context;
  const Job job{.units = 100'000, .max_chunk = 2000};
  Scheduler scheduler(job, 4, context);
  std::vector<std::size_t> sizes;
  while (const auto units = scheduler.assign()) {
    sizes.push_back(units->size());
    scheduler.accept({.units = *units, .seconds = 1e-6});
  }
  EXPECT_EQ(*std::max_element(sizes.begin(), sizes.end()), 2000);
  EXPECT_LE(sizes.back(), 2);
  EXPECT_LT(sizes.size(), 200);
}

TEST(Scheduler, FailsOnAResultThatItDidNotAskFor) {
  Context context;
  const Job job{.units = 10, .min_chunk = 5, .compute = count_up};
  Scheduler scheduler(job, 2, context);
  const Range units = scheduler.assign().value();
  scheduler.accept(compute_chunk(job, units));
  scheduler.accept(compute_chunk(job, units));
  EXPECT_NE(scheduler.close().failure.message.find("internal error"), std::string::npos);
}

TEST(Scheduler, StopsAtAFailureAndKeepsTheEarliest) {
  Context context;
  const Job job{.units = 10,
                .compute = [](Range units) -> Numbers { refuse("unit", "{}", units.first); }};
  Scheduler scheduler(job, 2, context);
  const Range first = scheduler.assign().value();
  scheduler.accept(compute_chunk(job, scheduler.assign().value()));
  EXPECT_FALSE(scheduler.assign());
  scheduler.accept(compute_chunk(job, first));
  EXPECT_TRUE(refuses([&] { scheduler.close().failure.rethrow(); }, {"unit: 0"}));
}

}  // namespace
}  // namespace jumpctl::core
