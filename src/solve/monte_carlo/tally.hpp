// Monte Carlo averages over the ranks, in memory that does not grow with the number of samples.
// Samples are summed in blocks of a fixed size, and the blocks in a fixed order, so the way that
// they are scheduled cannot change a bit of the result.
#pragma once

#include <functional>
#include <vector>

#include "parallel/communicator.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {

/// Consecutive samples of one group, such as the paths from one state.
struct SampleBlock {
  std::size_t group = 0;
  Range samples;
  std::vector<Moments> quantities;
};

struct TallyPlan {
  std::size_t groups = 1;
  std::size_t samples = 0;  ///< In each group.
  std::size_t quantities = 1;
  std::size_t species = 1;  ///< Tells how much memory a sample takes.
  /// The samples that are summed together. A block is the smallest unit of scheduling, so larger
  /// ones balance the ranks worse, and smaller ones make longer messages.
  std::size_t block = 128;
  /// Schedules the first block of every group before any second one, so that groups can share work.
  bool blocks_first = false;
  /// Replaces `samples` where the groups differ in size.
  std::span<const std::size_t> samples_by_group;
};

/// Returns a row of quantities for each group. `measure` adds each sample of the blocks that it is
/// given to their quantities, in order.
std::vector<Moments> tally(Communicator& comm, const TallyPlan& plan,
                           const std::function<void(std::span<SampleBlock>)>& measure);

/// Calls `visit(block, sample, position)` for every sample; positions count from 0 across blocks.
template <typename Visit>
void for_each_sample(std::span<SampleBlock> blocks, const Visit& visit) {
  std::size_t position = 0;
  for (SampleBlock& block : blocks) {
    for (std::size_t sample = block.samples.first; sample < block.samples.last; ++sample) {
      visit(block, sample, position++);
    }
  }
}

/// This is twice the widest block of vector lanes. With fewer paths, many lanes would sit idle.
inline constexpr std::size_t kMinBatch = 128;

/// How many paths to simulate at once: enough to keep the lanes full, and to stay in the cache.
std::size_t batch_size(std::size_t species);

}  // namespace jumpctl::core
