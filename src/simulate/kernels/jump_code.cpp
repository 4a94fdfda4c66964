#include "simulate/kernels/jump_code.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <utility>

namespace jumpctl::core {
namespace {

constexpr int kMantissaBits = 52;
/// With this exponent, the last bit of a mantissa has the value 1.
constexpr auto kExponent = std::bit_cast<std::uint64_t>(0x1p52);

/// Where one species' change is stored. The field holds the change minus `min`, so it has no sign.
struct Slot {
  std::int64_t min = 0;
  std::int64_t max = 0;
  std::size_t word = 0;
  int shift = 0;

  [[nodiscard]] std::uint64_t bits(std::int64_t change) const {
    return static_cast<std::uint64_t>(change - min) << shift;
  }
};

}  // namespace

JumpCode encode_jumps(const std::vector<std::vector<Molecules>>& jumps,
                      const std::vector<Row>& rows) {
  std::map<std::size_t, Slot> slots;
  for (const std::vector<Molecules>& jump : jumps) {
    for (const auto& [species, change] : jump) {
      Slot& slot = slots[species];
      slot = {std::min(slot.min, change), std::max(slot.max, change)};
    }
  }
  JumpCode code;
  int used = kMantissaBits;
  for (auto& [species, slot] : slots) {
    const auto width =
        static_cast<int>(std::bit_width(static_cast<std::uint64_t>(slot.max - slot.min)));
    if (used + width > kMantissaBits) {
      code.push_back({.idle = kExponent});
      used = 0;
    }
    slot.word = code.size() - 1;
    slot.shift = std::exchange(used, used + width);
    code.back().idle |= slot.bits(0);
    code.back().fields.push_back(
        {species_row(species), kExponent | ((std::uint64_t{1} << width) - 1) << slot.shift,
         std::ldexp(1, -slot.shift),
         static_cast<double>(slot.min) - std::ldexp(1, kMantissaBits - slot.shift)});
  }

  std::vector<std::map<std::size_t, std::uint64_t>> flips(code.size());
  for (std::size_t channel = 0; channel < jumps.size(); ++channel) {
    for (const auto& [species, change] : jumps[channel]) {
      const Slot& slot = slots[species];
      flips[slot.word][channel] ^= slot.bits(change) ^ slot.bits(0);
      if (channel > 0) flips[slot.word][channel - 1] ^= slot.bits(change) ^ slot.bits(0);
    }
  }
  for (std::size_t word = 0; word < code.size(); ++word) {
    for (const auto& [channel, bits] : flips[word]) {
      if (bits != 0) code[word].flips.push_back({rows[channel], bits});
    }
  }
  return code;
}

}  // namespace jumpctl::core
