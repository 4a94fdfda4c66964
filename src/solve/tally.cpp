#include "solve/tally.hpp"

#include <algorithm>
#include <array>

namespace jumpctl::core {
namespace {

constexpr std::size_t kFields = 5;
constexpr std::size_t kMostBatch = 4096;
constexpr std::size_t kMostNumbersInChunk = std::size_t{1} << 19U;

Moments read(const Numbers& numbers, std::size_t index) {
  const double* fields = &numbers[index * kFields];
  return fields[0] == 0 ? Moments{}
                        : Moments{fields[0], fields[1], fields[2], fields[3], fields[4]};
}

void write(Numbers& numbers, std::size_t index, const Moments& moments) {
  std::copy_n(
      std::array{moments.count, moments.mean, moments.squares, moments.least, moments.most}.begin(),
      kFields, &numbers[index * kFields]);
}

}  // namespace

std::size_t batch_size(std::size_t species) {
  return std::clamp(kMostNumbersInChunk / species, kLeastBatch, kMostBatch);
}

std::vector<Moments> tally(Team& team, const TallyPlan& plan,
                           const std::function<void(std::span<SampleBlock>)>& measure) {
  const std::size_t blocks = (plan.samples + plan.block - 1) / plan.block;
  const std::size_t block_size = std::clamp<std::size_t>(plan.samples, 1, plan.block);
  const auto locate = [&](std::size_t unit) {
    const std::size_t first = plan.block * (plan.blocks_first ? unit / plan.groups : unit % blocks);
    return SampleBlock{plan.blocks_first ? unit % plan.groups : unit / blocks,
                       {first, std::min(first + plan.block, plan.samples)}};
  };
  const auto compute = [&](Range units) {
    std::vector<SampleBlock> chunk;
    for (std::size_t unit = units.first; unit < units.last; ++unit) {
      chunk.push_back(locate(unit));
      chunk.back().quantities.resize(plan.quantities);
    }
    measure(chunk);
    Numbers numbers(units.size() * plan.quantities * kFields);
    std::size_t index = 0;
    for (const SampleBlock& block : chunk) {
      for (const Moments& moments : block.quantities) write(numbers, index++, moments);
    }
    return numbers;
  };
  const auto fold = [&](Numbers& total, Range units, const Numbers& part) {
    total.resize(plan.groups * plan.quantities * kFields);
    std::size_t index = 0;
    for (std::size_t unit = units.first; unit < units.last; ++unit) {
      const std::size_t row = locate(unit).group * plan.quantities;
      for (std::size_t cell = row; cell < row + plan.quantities; ++cell) {
        Moments merged = read(total, cell);
        merged.merge(read(part, index++));
        write(total, cell, merged);
      }
    }
  };
  // Blocks that come first for every group are simulated one at a time, and share no batch.
  const std::size_t in_batch =
      plan.blocks_first ? kMostBatch : batch_size(plan.species) / block_size;
  const Numbers total =
      team.run({.units = plan.groups * blocks,
                .least_chunk = plan.blocks_first ? 1 : kLeastBatch / block_size,
                .most_chunk = std::min(in_batch, kMostNumbersInChunk / (plan.quantities * kFields)),
                .compute = compute,
                .fold = fold});
  std::vector<Moments> result(plan.groups * plan.quantities);
  for (std::size_t cell = 0; cell < total.size() / kFields; ++cell)
    result[cell] = read(total, cell);
  return result;
}

}  // namespace jumpctl::core
