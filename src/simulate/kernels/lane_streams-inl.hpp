// The generator xoshiro256+ in every lane (Blackman and Vigna, ACM TOMS 47, 2021). The shift of 17
// and the rotation of 45 are part of its definition.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_LANE_STREAMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_LANE_STREAMS_INL
#undef JUMPCTL_LANE_STREAMS_INL
#else
#define JUMPCTL_LANE_STREAMS_INL
#endif

#include "simulate/kernels/block-inl.hpp"
#include "simulate/kernels/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

HWY_INLINE Vector as_doubles(Bits bits) { return hn::BitCast(Doubles(), bits); }
HWY_INLINE Bits as_bits(Vector values) { return hn::BitCast(Words(), values); }

/// Advances the streams of one vector of a block by `count` words, which go to the rows from
/// `first`.
template <std::size_t kVectors>
HWY_INLINE void draw_words(Block<kVectors> block, std::size_t v, Row first, std::size_t count) {
  Bits s0 = as_bits(block.get(kStreamRow, v));
  Bits s1 = as_bits(block.get(kStreamRow + 1, v));
  Bits s2 = as_bits(block.get(kStreamRow + 2, v));
  Bits s3 = as_bits(block.get(kStreamRow + 3, v));
  double* word = block.at(first, v);
  for (std::size_t i = 0; i < count; ++i, word += block.kWidth) {
    store(as_doubles(s0 + s3), word);
    const Bits shifted = hn::ShiftLeft<17>(s1);
    const Bits mixed = hn::Xor(s3, s1);
    s1 = hn::Xor3(s2, s0, s1);
    s2 = hn::Xor3(s2, s0, shifted);
    s0 = hn::Xor(s0, mixed);
    s3 = hn::RotateRight<64 - 45>(mixed);
  }
  block.set(kStreamRow, v, as_doubles(s0));
  block.set(kStreamRow + 1, v, as_doubles(s1));
  block.set(kStreamRow + 2, v, as_doubles(s2));
  block.set(kStreamRow + 3, v, as_doubles(s3));
}

/// Fills `count` rows with random words. Every lane always draws the same number, so what a path
/// gets never depends on which paths share its block.
template <std::size_t kVectors>
HWY_INLINE void draw_words(Block<kVectors> block, Row first, std::size_t count) {
  for (std::size_t v = 0; v < kVectors; ++v) draw_words(block, v, first, count);
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
