// Random variates from rows of random words. Logarithms and sines are taken in single precision,
// on twice the lanes: their error of 1e-7 is far below what any number of trajectories can resolve.
// Counts, times and the choice of a reaction stay in double precision.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_VARIATES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_VARIATES_INL
#undef JUMPCTL_VARIATES_INL
#else
#define JUMPCTL_VARIATES_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

#include "simulate/kernels/lane_streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

/// How many adjacent vectors of doubles one vector of floats stands for.
inline constexpr std::size_t kGroup = HWY_TARGET == HWY_SCALAR ? 1 : 2;
using Floats = hn::CappedTag<float, kGroup * kLanes>;
using Integers = hn::RebindToSigned<Floats>;
using HalfWords = hn::RebindToUnsigned<Floats>;
using Single = hn::Vec<Floats>;
using HalfBits = hn::Vec<HalfWords>;

HWY_INLINE Single single(double value) { return hn::Set(Floats(), static_cast<float>(value)); }

#if HWY_TARGET == HWY_SCALAR
template <bool kHigh>
HWY_INLINE HalfBits half_words(const double* words) {
  return hn::Set(HalfWords(),
                 static_cast<std::uint32_t>(hn::GetLane(as_bits(load(words))) >> (kHigh ? 32 : 0)));
}
HWY_INLINE Single narrow(const double* values) { return hn::DemoteTo(Floats(), load(values)); }
HWY_INLINE Vector widen(Single values, std::size_t /*part*/) {
  return hn::PromoteTo(Doubles(), values);
}
#else
/// One half of each word of a group.
template <bool kHigh>
HWY_INLINE HalfBits half_words(const double* words) {
  const HalfBits first = hn::BitCast(HalfWords(), load(words));
  const HalfBits second = hn::BitCast(HalfWords(), load(words + kLanes));
  return kHigh ? hn::ConcatOdd(HalfWords(), second, first)
               : hn::ConcatEven(HalfWords(), second, first);
}
HWY_INLINE Single narrow(const double* values) {
  const hn::Half<Floats> half;
  return hn::Combine(Floats(), hn::DemoteTo(half, load(values + kLanes)),
                     hn::DemoteTo(half, load(values)));
}
/// One vector of a group.
HWY_INLINE Vector widen(Single values, std::size_t part) {
  const hn::Half<Floats> half;
  return hn::PromoteTo(Doubles(),
                       part == 0 ? hn::LowerHalf(half, values) : hn::UpperHalf(half, values));
}
#endif

/// On [0, 1), from each word's top 52 bits. Its first 32 bits are independent of the low half.
HWY_INLINE Vector uniform(Vector words) {
  return hn::Or(as_doubles(hn::ShiftRight<12>(as_bits(words))), splat(1)) - splat(1);
}

/// With mean 1, from the low halves of a group of words: -log(u), for u on (0, 1].
HWY_INLINE Single exponential(const double* words) {
  constexpr std::int32_t kBitsOfRootHalf = 0x3F35'04F3;
  constexpr int kMantissaBits = 23;
  const Integers d;
  const auto odd =
      hn::Or(hn::BitCast(d, hn::ShiftRight<1>(half_words<false>(words))), hn::Set(d, 1));
  // 2^31 u = 2^exponent m, with m between sqrt(1/2) and sqrt(2).
  const auto bits = hn::BitCast(d, hn::ConvertTo(Floats(), odd)) - hn::Set(d, kBitsOfRootHalf);
  const auto fraction = hn::And(bits, hn::Set(d, (1 << kMantissaBits) - 1));
  const Single m = hn::BitCast(Floats(), fraction + hn::Set(d, kBitsOfRootHalf));
  const Single halvings =
      hn::ConvertTo(Floats(), hn::Set(d, 31) - hn::ShiftRight<kMantissaBits>(bits));
  // -log(m) = 2 atanh(s), by its series.
  const Single s = (single(1) - m) / (single(1) + m);
  const Single square = s * s;
  Single series = hn::MulAdd(square, single(2.0 / 7), single(2.0 / 5));
  series = hn::MulAdd(square, series, single(2.0 / 3));
  series = hn::MulAdd(square, series, single(2));
  return hn::MulAdd(s, series, halvings * single(std::numbers::ln2));
}

/// Standard normal, by Box and Muller's method on the two halves of each word.
HWY_INLINE Single normal(const double* words) {
  const Single angle = hn::ConvertTo(Floats(), hn::BitCast(Integers(), half_words<true>(words))) *
                       single(std::numbers::pi / 0x1p32);
  const Single square = angle * angle;
  Single series = hn::MulAdd(square, single(-1.0 / 39916800), single(1.0 / 362880));
  series = hn::MulAdd(square, series, single(-1.0 / 5040));
  series = hn::MulAdd(square, series, single(1.0 / 120));
  series = hn::MulAdd(square, series, single(-1.0 / 6));
  const Single sine = angle * hn::MulAdd(square, series, single(1));
  return hn::Sqrt(single(2) * exponential(words)) * sine;
}

/// How far the Poisson quantile that matches the normal one, w, lies from the mean, before rounding
/// down (Giles, ACM TOMS 42, 2016).
HWY_INLINE Single poisson_deviation(Single mean, Single w) {
  const Single w2 = w * w;
  const Single leading = w * hn::Sqrt(mean);
  const Single skew = hn::MulAdd(w2, single(1.0 / 6), single(1.0 / 3));
  const Single even =
      hn::MulAdd(w2, hn::MulAdd(w2, single(1.0 / 270), single(7.0 / 810)), single(-8.0 / 405));
  const Single small =
      hn::MulAdd(leading, hn::MulAdd(w2, single(-1.0 / 72), single(-1.0 / 36)), even);
  return leading + skew + small / mean;
}

/// Exact inversion.
HWY_INLINE Vector small_poisson(Vector mean, Vector words) {
  constexpr int kBeyondAnyDraw = 64;  // Rounding can leave the sum of probabilities short of 1.
  Vector probability = hn::Exp(Doubles(), hn::Neg(mean));
  Vector excess = uniform(words) - probability;
  Vector count = splat(0);
  for (int k = 1; k < kBeyondAnyDraw && any(excess >= splat(0)); ++k) {
    count += hn::IfThenElseZero(excess >= splat(0), splat(1));
    probability *= mean * splat(1.0 / k);
    excess -= probability;
  }
  return count;
}

/// Replaces a row of words by Poisson counts. From a mean of 10 their distribution is off by under
/// 2e-4 in total variation. Rejection would be exact, but a vector waits for its unluckiest lane.
template <std::size_t kVectors>
HWY_INLINE void poisson(Block<kVectors> block, Row means, Row words) {
  constexpr double kLeastLargeMean = 10;
  // Separate loops keep each chain of dependent operations short enough to overlap the next.
  Single deviation[kVectors / kGroup];
  for (std::size_t g = 0; g < kVectors / kGroup; ++g)
    deviation[g] = normal(block.at(words, g * kGroup));
  for (std::size_t g = 0; g < kVectors / kGroup; ++g) {
    deviation[g] = poisson_deviation(narrow(block.at(means, g * kGroup)), deviation[g]);
  }
  JUMPCTL_UNROLLED {
    const Vector mean = block.get(means, v);
    const Mask large = mean >= splat(kLeastLargeMean);
    const Vector quantile = hn::Floor(mean + widen(deviation[v / kGroup], v % kGroup));
    Vector count = hn::IfThenElseZero(large, hn::Max(quantile, splat(0)));
    const Mask small = hn::AndNot(large, mean > splat(0));
    if (any(small)) count += small_poisson(hn::IfThenElseZero(small, mean), block.get(words, v));
    block.set(words, v, count);
  }
}

/// Fills a row with exponential variates from a row of words.
template <std::size_t kVectors>
HWY_INLINE void exponentials(Block<kVectors> block, Row words, Row to) {
  for (std::size_t v = 0; v < kVectors; v += kGroup) {
    const Single values = exponential(block.at(words, v));
    for (std::size_t part = 0; part < kGroup; ++part) block.set(to, v + part, widen(values, part));
  }
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
