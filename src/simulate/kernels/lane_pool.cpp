#include "simulate/kernels/lane_pool.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <new>
#include <utility>

#include "model/laws.hpp"

namespace jumpctl::core {
namespace {

/// What a lane knows of its path beyond the `Path`, from kFirstSignatureRow on. It moves with the
/// path to a new block, so that the result does not depend on when that happens.
using LaneMemory = std::array<double, kHeldRow - kFirstSignatureRow>;

template <typename Visit>
void for_each_lane(std::uint64_t lanes, const Visit& visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<std::size_t>(std::countr_zero(lanes)));
}

}  // namespace

LanePool::LanePool(PathBatch& batch, std::span<const PathIndex> queue, double max_steps)
    : batch_(batch), queue_(queue), max_steps_(max_steps) {}

std::size_t LanePool::remaining() const {
  return fault_ ? 0 : queue_.size() + static_cast<std::size_t>(std::popcount(busy_));
}

double* LanePool::open(const Memory& memory, std::size_t width,
                       std::span<const Memory::ConstantRow> more_constants) {
  std::vector<std::pair<PathIndex, LaneMemory>> kept;
  for_each_lane(busy_, [&](std::size_t lane) {
    LaneMemory& values = kept.emplace_back(occupant_[lane], LaneMemory()).second;
    for (Row i = 0; i < values.size(); ++i) values.at(i) = cell(kFirstSignatureRow + i, lane);
    take(lane);
  });
  width_ = width;
  cells_ = hwy::AllocateAligned<double>(memory.rows * width);
  if (!cells_) throw std::bad_alloc();
  std::fill_n(cells_.get(), memory.rows * width, 0.0);
  for (const auto& [row, value] : memory.constants) std::fill_n(&cell(row, 0), width, value);
  for (const auto& [row, value] : more_constants) std::fill_n(&cell(row, 0), width, value);
  std::size_t lane = 0;
  for (const auto& [index, values] : kept) {
    put(lane, index);
    for (Row i = 0; i < values.size(); ++i) cell(kFirstSignatureRow + i, lane) = values.at(i);
    ++lane;
  }
  for (; lane < width && !queue_.empty(); queue_ = queue_.subspan(1)) put(lane++, queue_.front());
  return cells_.get();
}

void LanePool::exchange(std::uint64_t stopped) {
  for_each_lane(stopped, [&](std::size_t lane) {
    take(lane);
    if (queue_.empty()) return;
    put(lane, queue_.front());
    queue_ = queue_.subspan(1);
  });
}

void LanePool::put(std::size_t lane, PathIndex index) {
  const Path& path = batch_[index];
  for (Row word = 0; word < path.stream.size(); ++word) {
    cell(kStreamRow + word, lane) = std::bit_cast<double>(path.stream[word]);
  }
  cell(kLeftRow, lane) = path.left;
  cell(kRunningRow, lane) = path.running;
  cell(kAllowanceRow, lane) = path.pause_at - path.steps;
  cell(kFiringsRow, lane) = path.leapt_events;
  cell(kFirstSignatureRow, lane) = -1;
  for (Row row = kFirstSignatureRow + 1; row <= kHeldRow; ++row) cell(row, lane) = 0;
  cell(kHazardRow, lane) = path.hazard;
  const std::span<double> state = batch_.state(index);
  for (std::size_t s = 0; s < state.size(); ++s) cell(species_row(s), lane) = state[s];
  const std::span<const double> inputs = batch_.decision(index).inputs;
  for (std::size_t i = 0; i < inputs.size(); ++i)
    cell(species_row(state.size() + i), lane) = inputs[i];
  occupant_[lane] = index;
  busy_ |= std::uint64_t{1} << lane;
}

void LanePool::take(std::size_t lane) {
  const PathIndex index = occupant_[lane];
  Path& path = batch_[index];
  for (Row word = 0; word < path.stream.size(); ++word) {
    path.stream[word] = std::bit_cast<std::uint64_t>(cell(kStreamRow + word, lane));
  }
  path.left = std::exchange(cell(kLeftRow, lane), 0) + cell(kHeldRow, lane);
  path.running = cell(kRunningRow, lane);
  path.steps = path.pause_at - cell(kAllowanceRow, lane);
  path.hazard = cell(kHazardRow, lane);
  path.leapt_events = cell(kFiringsRow, lane);
  const std::span<double> state = batch_.state(index);
  for (std::size_t s = 0; s < state.size(); ++s) state[s] = cell(species_row(s), lane);
  const bool sound = std::isfinite(path.running) && std::isfinite(cell(kTotalRow, lane)) &&
                     (path.left == 0 || path.steps < max_steps_);
  if (is_past_limit(state)) {
    path.left = 0;
  } else if (!sound && !fault_) {
    fault_ = index;
  }
  busy_ &= ~(std::uint64_t{1} << lane);
}

}  // namespace jumpctl::core
