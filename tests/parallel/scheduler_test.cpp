#include "parallel/scheduler.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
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

/// The chunks that are out, each with its rank.
using Dealt = std::vector<std::pair<std::size_t, Range>>;

Dealt opening_of(const Job& job, Layout layout) {
  Dealt dealt;
  for (std::size_t rank = 0; rank < layout.ranks; ++rank) {
    for (const Range chunk : opening_chunks(job, layout, 0, rank)) dealt.emplace_back(rank, chunk);
  }
  return dealt;
}

/// Returns the job's result when its chunks come back in a random order.
ChunkResult run_in_disorder(const Job& job, Layout layout,
                            std::vector<std::size_t>* sizes = nullptr) {
  Context context;
  Scheduler scheduler(job, layout, context);
  std::mt19937 random(1);
  for (Dealt dealt = opening_of(job, layout); !dealt.empty();) {
    std::swap(dealt[random() % dealt.size()], dealt.back());
    const auto [rank, units] = dealt.back();
    dealt.pop_back();
    ChunkResult result = compute_piece(job, units);
    result.seconds = 1e-6 * static_cast<double>(units.size());
    const Range next = scheduler.answer(rank, std::move(result));
    if (next.size() == 0) continue;
    dealt.emplace_back(rank, next);
    if (sizes != nullptr) sizes->push_back(next.size());
  }
  EXPECT_FALSE(scheduler.awaits_workers());
  return scheduler.close();
}

TEST(Scheduler, FoldsInOrderWhateverTheOrderOfTheResults) {
  for (const Layout layout : {Layout{1, 1}, {4, 1}, {3, 5}, {500, 2}}) {
    EXPECT_EQ(run_in_disorder({.units = 1000, .min_chunk = 7, .compute = count_up}, layout).numbers,
              count_up({0, 1000}));
  }
}

TEST(Scheduler, MergesAlongOneTreeOnEveryLayout) {
  // This is neither commutative nor associative, so any other order would show.
  const auto merge = [](std::span<double> earlier, std::span<const double> later) {
    earlier[0] = std::fmod(3 * earlier[0] + 5 * later[0] + 1, 1'000'003);
  };
  const std::function<double(Range)> tree = [&](Range units) {
    if (units.size() == 1) return static_cast<double>(units.first);
    const std::size_t middle = units.first + std::bit_floor(units.size() - 1);
    Numbers row{tree({units.first, middle})};
    merge(row, Numbers{tree({middle, units.last})});
    return row[0];
  };
  for (const std::size_t units : {1U, 2U, 37U, 1024U, 1501U}) {
    const Job job{.units = units, .min_chunk = 3, .compute = count_up, .merge = merge};
    for (const Layout layout : {Layout{1, 1}, {7, 1}, {3, 5}})
      EXPECT_EQ(run_in_disorder(job, layout).numbers, Numbers{tree({0, units})});
    const auto comm = make_serial_communicator();
    comm->use_threads(5);
    EXPECT_EQ(comm->run(job).at(0), tree({0, units}));
  }
}

TEST(Scheduler, ChunksGrowToTheirLimitAndShrinkTowardTheEnd) {
  std::vector<std::size_t> sizes;
  run_in_disorder({.units = 100'000, .max_chunk = 2000, .compute = count_up}, {4, 1}, &sizes);
  EXPECT_EQ(std::ranges::max(sizes), 2000);
  EXPECT_LE(sizes.back(), 40);
  EXPECT_LT(sizes.size(), 200);
}

TEST(Scheduler, FailsOnAResultThatItDidNotAskFor) {
  Context context;
  const Job job{.units = 10, .min_chunk = 5, .compute = count_up};
  Scheduler scheduler(job, {2, 1}, context);
  scheduler.answer(0, compute_piece(job, {0, 5}));
  scheduler.answer(1, compute_piece(job, {0, 5}));
  EXPECT_NE(scheduler.close().failure.message.find("internal error"), std::string::npos);
}

TEST(Scheduler, StopsAtAFailureAndKeepsTheEarliest) {
  const auto compute = [](Range units) -> Numbers {
    if (units.last > 20) refuse("unit", "{}", std::max<std::size_t>(units.first, 20));
    return {};
  };
  const Job job{.units = 1'000'000, .max_chunk = 4, .compute = compute};
  std::vector<std::size_t> sizes;
  EXPECT_TRUE(refuses(
      [&] {
        run_in_disorder(job, {8, 1}, &sizes).failure.rethrow();
      },
      {"unit: 20"}));
  EXPECT_LT(sizes.size(), 100);
  const auto comm = make_serial_communicator();
  comm->use_threads(3);
  EXPECT_TRUE(refuses([&] { comm->run(job); }, {"unit: 20"}));
}

}  // namespace
}  // namespace jumpctl::core
