#include "solve/monte_carlo/tally.hpp"

#include <algorithm>
#include <array>

namespace jumpctl::core {
namespace {

/// The members of `Moments`, which travel between ranks as plain numbers.
constexpr std::size_t kFields = 5;
/// Lanes idle only while a batch's last paths finish. With 64 paths or more for each lane that is a
/// small share, and a larger batch would only crowd the cache.
constexpr std::size_t kMaxBatch = 4096;
/// This keeps a batch's counts, and a chunk's result, within 4 MiB.
constexpr std::size_t kMaxNumbersInChunk = std::size_t{1} << 19U;

Moments read(std::span<const double> numbers, std::size_t index) {
  const double* fields = &numbers[index * kFields];
  return fields[0] == 0 ? Moments{}
                        : Moments{fields[0], fields[1], fields[2], fields[3], fields[4]};
}

void write(std::span<double> numbers, std::size_t index, const Moments& moments) {
  std::copy_n(
      std::array{moments.count, moments.mean, moments.squares, moments.min, moments.max}.begin(),
      kFields, &numbers[index * kFields]);
}

void merge_moments(std::span<double> total, std::span<const double> more) {
  for (std::size_t cell = 0; cell < total.size() / kFields; ++cell) {
    Moments merged = read(total, cell);
    merged.merge(read(more, cell));
    write(total, cell, merged);
  }
}

/// Numbers the blocks of a plan.
class BlockNumbering {
 public:
  explicit BlockNumbering(const TallyPlan& plan) : plan_(plan), firsts_{0} {
    for (std::size_t group = 0; group < plan.groups; ++group) {
      firsts_.push_back(firsts_.back() + (samples(group) + plan.block - 1) / plan.block);
      all_samples_ += samples(group);
    }
  }

  [[nodiscard]] std::size_t units() const { return firsts_.back(); }
  [[nodiscard]] std::size_t mean_block() const { return units() == 0 ? 1 : all_samples_ / units(); }

  [[nodiscard]] SampleBlock locate(std::size_t unit) const {
    const auto in_order =
        static_cast<std::size_t>(std::upper_bound(firsts_.begin(), firsts_.end(), unit) -
                                 firsts_.begin()) -
        1;
    const std::size_t group = plan_.blocks_first ? unit % plan_.groups : in_order;
    const std::size_t first =
        plan_.block * (plan_.blocks_first ? unit / plan_.groups : unit - firsts_[group]);
    return {group, {first, std::min(first + plan_.block, samples(group))}};
  }

 private:
  [[nodiscard]] std::size_t samples(std::size_t group) const {
    return plan_.samples_by_group.empty() ? plan_.samples : plan_.samples_by_group[group];
  }

  const TallyPlan& plan_;
  std::vector<std::size_t> firsts_;  ///< Each group's first unit, then the end.
  std::size_t all_samples_ = 0;
};

}  // namespace

std::size_t batch_size(std::size_t species) {
  return std::clamp(kMaxNumbersInChunk / species, kMinBatch, kMaxBatch);
}

std::vector<Moments> tally(Communicator& comm, const TallyPlan& plan,
                           const std::function<void(std::span<SampleBlock>)>& measure) {
  const BlockNumbering numbering(plan);
  const std::size_t block_size = numbering.mean_block();
  // Blocks that come first for every group are simulated one at a time, however many are in hand.
  const std::size_t in_batch =
      plan.blocks_first ? kMaxBatch
                        : std::max<std::size_t>(batch_size(plan.species) / block_size, 1);
  const auto compute = [&](Range units) {
    Numbers numbers(units.size() * plan.quantities * kFields);
    std::size_t index = 0;
    for (std::size_t first = units.first; first < units.last; first += in_batch) {
      std::vector<SampleBlock> batch;
      for (std::size_t unit = first; unit < std::min(first + in_batch, units.last); ++unit) {
        batch.push_back(numbering.locate(unit));
        batch.back().quantities.resize(plan.quantities);
      }
      measure(batch);
      for (const SampleBlock& block : batch) {
        for (const Moments& moments : block.quantities) write(numbers, index++, moments);
      }
    }
    return numbers;
  };
  const auto fold = [&](Numbers& total, Range units, const Numbers& part) {
    const std::size_t row = plan.quantities * kFields;
    total.resize(plan.groups * row);
    for (std::size_t i = 0; i < units.size(); ++i) {
      merge_moments(std::span(total).subspan(numbering.locate(units.first + i).group * row, row),
                    std::span(part).subspan(i * row, row));
    }
  };
  const Numbers total = comm.run({.units = numbering.units(),
                                  .min_chunk = plan.blocks_first ? 1 : kMinBatch / block_size,
                                  .max_chunk = kMaxNumbersInChunk / (plan.quantities * kFields),
                                  .compute = compute,
                                  .fold = fold,
                                  .merge = plan.groups == 1 ? merge_moments : Merge()});
  std::vector<Moments> result(plan.groups * plan.quantities);
  for (std::size_t cell = 0; cell < total.size() / kFields; ++cell)
    result[cell] = read(total, cell);
  return result;
}

}  // namespace jumpctl::core
