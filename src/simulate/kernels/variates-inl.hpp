// Random variates across lanes. Each takes exactly one word from every lane's stream, so what a
// path draws never depends on which paths share its vector.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_VARIATES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_VARIATES_INL
#undef JUMPCTL_VARIATES_INL
#else
#define JUMPCTL_VARIATES_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

#include "simulate/kernels/block-inl.hpp"
#include "simulate/kernels/rows.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

HWY_INLINE Bits splat_bits(std::uint64_t bits) { return hn::Set(Words(), bits); }
HWY_INLINE Vector as_doubles(Bits bits) { return hn::BitCast(Doubles(), bits); }
HWY_INLINE Bits as_bits(Vector values) { return hn::BitCast(Words(), values); }

/// xoshiro256+ (Blackman and Vigna) in each lane of one vector of a block, held in registers for
/// as long as this object lives.
template <std::size_t kVectors>
class LaneStreams {
 public:
  HWY_INLINE LaneStreams(Block<kVectors> block, std::size_t vector)
      : block_(block),
        vector_(vector),
        s0_(word(0)),
        s1_(word(1)),
        s2_(word(2)),
        s3_(word(3)) {}
  LaneStreams(const LaneStreams&) = delete;
  LaneStreams& operator=(const LaneStreams&) = delete;

  HWY_INLINE ~LaneStreams() {
    block_.set(kStreamRow, vector_, as_doubles(s0_));
    block_.set(kStreamRow + 1, vector_, as_doubles(s1_));
    block_.set(kStreamRow + 2, vector_, as_doubles(s2_));
    block_.set(kStreamRow + 3, vector_, as_doubles(s3_));
  }

  HWY_INLINE Bits next() {
    const Bits result = s0_ + s3_;
    const Bits shifted = hn::ShiftLeft<17>(s1_);
    const Bits mixed = hn::Xor(s3_, s1_);
    s1_ = hn::Xor3(s1_, s2_, s0_);
    s2_ = hn::Xor3(s2_, s0_, shifted);
    s0_ = hn::Xor(s0_, mixed);
    s3_ = hn::RotateRight<64 - 45>(mixed);
    return result;
  }

 private:
  HWY_INLINE Bits word(Row index) const { return as_bits(block_.get(kStreamRow + index, vector_)); }

  Block<kVectors> block_;
  std::size_t vector_;
  Bits s0_, s1_, s2_, s3_;
};

inline constexpr std::uint64_t kBitsOfOne = 0x3FF0'0000'0000'0000;

/// Uniform on [1, 2), from the word's top 52 bits.
HWY_INLINE Vector one_to_two(Bits word) {
  return as_doubles(hn::Or(hn::ShiftRight<12>(word), splat_bits(kBitsOfOne)));
}

/// On [0, 1).
HWY_INLINE Vector uniform(Bits word) { return one_to_two(word) - splat(1); }

/// With mean 1: -log(u) for u on (0, 1], to 2e-11. A general logarithm would spend as long again
/// on its last five digits and on arguments that cannot occur here.
HWY_INLINE Vector exponential(Bits word) {
  constexpr std::uint64_t kBitsOfRootHalf = 0x3FE6'A09E'667F'3BCD;
  constexpr std::uint64_t kMantissa = (std::uint64_t{1} << 52U) - 1;
  constexpr std::uint64_t kBitsOfTwoTo52 = 0x4330'0000'0000'0000;
  // u = m / 2^halvings, with m between sqrt(1/2) and sqrt(2).
  const Bits u = as_bits(splat(2) - one_to_two(word)) + splat_bits(kBitsOfOne - kBitsOfRootHalf);
  const Vector m = as_doubles(hn::And(u, splat_bits(kMantissa)) + splat_bits(kBitsOfRootHalf));
  const Vector halvings =
      splat(0x1p52 + 1023) - as_doubles(hn::Or(hn::ShiftRight<52>(u), splat_bits(kBitsOfTwoTo52)));
  // -log(m) = 2 atanh(s), by its series.
  const Vector s = (splat(1) - m) / (splat(1) + m);
  const Vector square = s * s;
  Vector series = hn::MulAdd(square, splat(2.0 / 11), splat(2.0 / 9));
  series = hn::MulAdd(square, series, splat(2.0 / 7));
  series = hn::MulAdd(square, series, splat(2.0 / 5));
  series = hn::MulAdd(square, series, splat(2.0 / 3));
  series = hn::MulAdd(square, series, splat(2));
  return hn::MulAdd(s, series, halvings * splat(std::numbers::ln2));
}

/// The sine of an angle uniform on [-pi/2, pi/2), by its series, to 1e-9.
HWY_INLINE Vector random_sine(Bits word) {
  const Vector angle =
      hn::MulAdd(one_to_two(word), splat(std::numbers::pi), splat(-1.5 * std::numbers::pi));
  const Vector square = angle * angle;
  Vector series = hn::MulAdd(square, splat(1.0 / 6227020800), splat(-1.0 / 39916800));
  series = hn::MulAdd(square, series, splat(1.0 / 362880));
  series = hn::MulAdd(square, series, splat(-1.0 / 5040));
  series = hn::MulAdd(square, series, splat(1.0 / 120));
  series = hn::MulAdd(square, series, splat(-1.0 / 6));
  return angle * hn::MulAdd(square, series, splat(1));
}

/// The expansion of the Poisson quantile in a normal one, w (Giles, ACM TOMS 42, 2016), with w
/// drawn by Box and Muller's method from the two halves of the word.
HWY_INLINE Vector large_poisson(Vector mean, Bits word) {
  const Vector radius_squared = splat(2) * exponential(word);
  const Vector sine = random_sine(hn::ShiftLeft<32>(word));
  const Vector w2 = radius_squared * sine * sine;
  const Vector deviation = hn::Sqrt(mean * radius_squared) * sine;  // w sqrt(mean)
  const Vector skew = hn::MulAdd(w2, splat(1.0 / 6), splat(1.0 / 3));
  const Vector even =
      hn::MulAdd(w2, hn::MulAdd(w2, splat(1.0 / 270), splat(7.0 / 810)), splat(-8.0 / 405));
  const Vector small = hn::MulAdd(deviation, hn::MulAdd(w2, splat(-1.0 / 72), splat(-1.0 / 36)), even);
  return hn::Max(hn::Floor(mean + deviation + skew + small / mean), splat(0));
}

/// Exact inversion.
HWY_INLINE Vector small_poisson(Vector mean, Bits word) {
  constexpr int kBeyondAnyDraw = 64;  // Rounding can leave the sum of probabilities short of 1.
  Vector probability = hn::Exp(Doubles(), hn::Neg(mean));
  Vector excess = uniform(word) - probability;
  Vector count = splat(0);
  for (int k = 1; k < kBeyondAnyDraw; ++k) {
    const Mask more = hn::And(excess >= splat(0), mean > splat(0));
    if (!any(more)) break;
    count += hn::IfThenElseZero(more, splat(1));
    probability *= mean * splat(1.0 / k);
    excess -= probability;
  }
  return count;
}

/// Rejection would be exact, but a vector waits for its unluckiest lane.
HWY_INLINE Vector poisson(Vector mean, Bits word) {
  constexpr double kLeastLargeMean = 10;
  const Mask large = mean >= splat(kLeastLargeMean);
  const Vector small_mean = hn::IfThenZeroElse(large, mean);
  Vector count = any(small_mean > splat(0)) ? small_poisson(small_mean, word) : splat(0);
  if (any(large)) count = hn::IfThenElse(large, large_poisson(mean, word), count);
  return count;
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
