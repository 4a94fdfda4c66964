// A lane is one element of a SIMD vector, and simulates one path. A block is several vectors that
// step together. This file has the few operations on a block that every kernel uses.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_BLOCK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_BLOCK_INL
#undef JUMPCTL_BLOCK_INL
#else
#define JUMPCTL_BLOCK_INL
#endif

#include <hwy/highway.h>

#include <cstdint>
#include <utility>

#include "simulate/vm/program.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A vector has at most 8 lanes, so that a block has at most 64 and a set of its lanes fits one
/// word.
using Doubles = hn::CappedTag<double, 8>;
using Words = hn::RebindToUnsigned<Doubles>;
using Vector = hn::Vec<Doubles>;
using Bits = hn::Vec<Words>;
using Mask = hn::Mask<Doubles>;

inline constexpr std::size_t kLanes = hn::MaxLanes(Doubles());

/// Eight vectors hide the latency of arithmetic, and still fit the registers of AVX2.
inline constexpr std::size_t kWideBlock = 8;
/// The last few paths of a batch run in a narrow block, where fewer lanes idle.
inline constexpr std::size_t kNarrowBlock = 2;

HWY_INLINE Vector splat(double value) { return hn::Set(Doubles(), value); }
HWY_INLINE Vector load(const double* from) { return hn::Load(Doubles(), from); }
HWY_INLINE void store(Vector value, double* to) { hn::Store(value, Doubles(), to); }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(Doubles(), mask); }

HWY_INLINE Vector add_where(Mask mask, Vector value, Vector change) {
#if HWY_TARGET <= HWY_AVX3
  return hn::IfThenElse(mask, value + change, value);  // One masked addition.
#else
  return value + hn::IfThenElseZero(mask, change);  // A blend would cost twice as much.
#endif
}

HWY_INLINE Vector flip_where(Mask mask, Vector value, Vector bits) {
#if HWY_TARGET <= HWY_AVX3
  return hn::IfThenElse(mask, hn::Xor(value, bits), value);
#else
  return hn::Xor(value, hn::IfThenElseZero(mask, bits));
#endif
}

/// Packs a mask into one bit for each lane.
HWY_INLINE std::uint64_t lanes_of(Mask mask) {
  std::uint8_t bits[8] = {};  // Highway may write all eight.
  hn::StoreMaskBits(Doubles(), mask, bits);
  return bits[0];
}

/// A view of the machine's memory, `kVectors` vectors wide.
template <std::size_t kVectors>
struct Block {
  static constexpr std::size_t kWidth = kVectors * kLanes;

  double* memory;

  HWY_INLINE double* at(Row row, std::size_t vector = 0) const {
    return memory + row * kWidth + vector * kLanes;
  }
  HWY_INLINE Vector get(Row row, std::size_t vector) const { return load(at(row, vector)); }
  HWY_INLINE void set(Row row, std::size_t vector, Vector value) const {
    store(value, at(row, vector));
  }
};

/// Repeats a statement for each vector `v` of a block, unrolled so that an array indexed by `v`
/// lives in registers.
#ifndef JUMPCTL_UNROLLED
#define JUMPCTL_UNROLLED _Pragma("GCC unroll 8") for (std::size_t v = 0; v < kVectors; ++v)
#endif

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
