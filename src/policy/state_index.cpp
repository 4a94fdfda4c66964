#include "policy/state_index.hpp"

#include <algorithm>

namespace jumpctl::core {

// Multiplying by the golden ratio spreads neighbouring counts (Knuth, volume 3, section 6.4).
std::uint32_t& StateIndex::slot_of(State state) {
  constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  std::uint64_t hash = 0;
  for (const double count : state) {
    hash = (hash + static_cast<std::uint64_t>(static_cast<std::int64_t>(count))) * kGoldenRatio;
    hash ^= hash >> 32U;
  }
  for (;; ++hash) {
    std::uint32_t& slot = slots_[hash & (slots_.size() - 1)];
    if (slot == kEmpty || std::ranges::equal(state, (*this)[slot])) return slot;
  }
}

std::uint32_t StateIndex::number_of(State state) {
  std::uint32_t& slot = slot_of(state);
  if (slot != kEmpty) return slot;
  const auto number = static_cast<std::uint32_t>(size());
  slot = number;
  counts_.insert(counts_.end(), state.begin(), state.end());
  if (2 * size() > slots_.size()) {
    slots_.assign(2 * slots_.size(), kEmpty);
    for (std::uint32_t i = 0; i <= number; ++i) slot_of((*this)[i]) = i;
  }
  return number;
}

}  // namespace jumpctl::core
