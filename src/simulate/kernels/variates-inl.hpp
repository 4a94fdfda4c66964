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

/// A uniform variate on [0, 1), from each word's top 52 bits. Its leading 32 bits are independent
/// of the word's low half, which gives the waiting time.
HWY_INLINE Vector uniform(Vector words) {
  return hn::Or(as_doubles(hn::ShiftRight<12>(as_bits(words))), splat(1)) - splat(1);
}

/// -log(u) = whole + 2 atanh(ratio), for a u on (0, 1].
struct ReducedLog {
  Single whole;
  Single ratio;
};

/// The range reduction for an exponential variate, from the low halves of a group of words.
HWY_INLINE ReducedLog reduce_log(const double* words) {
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
  return {halvings * single(std::numbers::ln2), (single(1) - m) / (single(1) + m)};
}

/// Completes an exponential variate of mean 1, by the series of atanh.
HWY_INLINE Single exponential(const ReducedLog& reduced) {
  const Single square = reduced.ratio * reduced.ratio;
  const Single low = hn::MulAdd(square, single(2.0 / 3), single(2));
  const Single high = hn::MulAdd(square, single(2.0 / 7), single(2.0 / 5));
  return hn::MulAdd(reduced.ratio, hn::MulAdd(square * square, high, low), reduced.whole);
}

/// A standard normal variate, by Box and Muller's method on the two halves of each word.
HWY_INLINE Single normal(const double* words, const ReducedLog& reduced) {
  const Single angle = hn::ConvertTo(Floats(), hn::BitCast(Integers(), half_words<true>(words))) *
                       single(std::numbers::pi / 0x1p32);
  const Single square = angle * angle;
  Single series = hn::MulAdd(square, single(-1.0 / 39916800), single(1.0 / 362880));
  series = hn::MulAdd(square, series, single(-1.0 / 5040));
  series = hn::MulAdd(square, series, single(1.0 / 120));
  series = hn::MulAdd(square, series, single(-1.0 / 6));
  const Single sine = angle * hn::MulAdd(square, series, single(1));
  return hn::Sqrt(single(2) * exponential(reduced)) * sine;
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

/// Draws Poisson counts by inversion, on every group at once. A small `draw` means many events,
/// because floats are densest near 0, so even a very rare event keeps its probability.
template <std::size_t kGroups>
HWY_INLINE void small_poisson(const Single (&mean)[kGroups], const Single (&draw)[kGroups],
                              Single (&count)[kGroups]) {
  // For a small mean, 1 - exp(-mean) cancels. Below this, five terms of its series are accurate to
  // single precision.
  constexpr double kSeriesBelow = 0.125;
  // This is more than rounding can add to the probabilities, so the search always ends.
  constexpr double kMargin = 3e-6;
  // With a mean under 10, so many events have a probability below 1e-17.
  constexpr int kBeyondAnyDraw = 48;
  Single exactly[kGroups];
  Single excess[kGroups];  // The probability of more events, minus the draw.
  for (std::size_t g = 0; g < kGroups; ++g) {
    exactly[g] = hn::Exp(Floats(), hn::Neg(mean[g]));
    Single series = single(1);
    for (const double k : {5, 4, 3, 2})
      series = hn::NegMulAdd(mean[g] * single(1 / k), series, single(1));
    const Single some =
        hn::IfThenElse(mean[g] < single(kSeriesBelow), mean[g] * series, single(1) - exactly[g]);
    excess[g] = some * single(1 - kMargin) - draw[g];
    count[g] = single(0);
  }
  for (int k = 1; k < kBeyondAnyDraw; ++k) {
    const Single share = hn::Set(Floats(), 1 / static_cast<float>(k));
    Single max_excess = single(0);
    for (std::size_t g = 0; g < kGroups; ++g) {
      count[g] += hn::IfThenElseZero(excess[g] > single(0), single(1));
      exactly[g] *= mean[g] * share;
      excess[g] -= exactly[g];
      max_excess = hn::Max(max_excess, excess[g]);
    }
    if (hn::AllFalse(Floats(), max_excess > single(0))) break;
  }
}

/// Replaces a row of random words by Poisson counts. Rejection sampling would be exact, but a
/// vector would have to wait for its slowest lane.
template <std::size_t kVectors>
HWY_INLINE void poisson(Block<kVectors> block, Row means, Row words) {
  constexpr std::size_t kGroups = kVectors / kGroup;
  // Inversion takes more steps as the mean grows, while Giles's expansion gets more accurate. From
  // this mean on, the expansion is within 2e-4 in total variation.
  constexpr double kMinLargeMean = 10;
  Single mean[kGroups];
  Single small_mean[kGroups];
  Single deviation[kGroups];
  Single small_count[kGroups];
  bool any_large = false;
  bool any_small = false;
  for (std::size_t g = 0; g < kGroups; ++g) {
    mean[g] = narrow(block.at(means, g * kGroup));
    const auto large = mean[g] >= single(kMinLargeMean);
    const auto small = hn::AndNot(large, mean[g] > single(0));
    small_mean[g] = hn::IfThenElseZero(small, mean[g]);
    deviation[g] = small_count[g] = single(0);
    any_large |= !hn::AllFalse(Floats(), large);
    any_small |= !hn::AllFalse(Floats(), small);
  }
  if (any_large) {
    // Separate loops keep each chain of dependent operations short enough to overlap the next.
    ReducedLog reduced[kGroups];
    for (std::size_t g = 0; g < kGroups; ++g) reduced[g] = reduce_log(block.at(words, g * kGroup));
    for (std::size_t g = 0; g < kGroups; ++g)
      deviation[g] = normal(block.at(words, g * kGroup), reduced[g]);
    for (std::size_t g = 0; g < kGroups; ++g)
      deviation[g] = poisson_deviation(mean[g], deviation[g]);
  }
  if (any_small) {
    Single draw[kGroups];
    JUMPCTL_UNROLLED block.set(words, v, uniform(block.get(words, v)));
    for (std::size_t g = 0; g < kGroups; ++g) draw[g] = narrow(block.at(words, g * kGroup));
    small_poisson(small_mean, draw, small_count);
  }
  JUMPCTL_UNROLLED {
    const auto part = [v](const Single(&groups)[kGroups])
                          HWY_ATTR { return widen(groups[v / kGroup], v % kGroup); };
    const Vector quantile = hn::Max(hn::Floor(block.get(means, v) + part(deviation)), splat(0));
    block.set(words, v,
              hn::IfThenElse(part(mean) >= splat(kMinLargeMean), quantile, part(small_count)));
  }
}

/// Fills `kRows` rows with exponential variates from as many rows of words. It takes two passes,
/// since the whole chain of operations is too long for a core to overlap with the next.
template <std::size_t kRows, std::size_t kVectors>
HWY_INLINE void exponentials(Block<kVectors> block, Row words, Row to) {
  constexpr std::size_t kGroups = kRows * kVectors / kGroup;
  ReducedLog reduced[kGroups];
  for (std::size_t g = 0; g < kGroups; ++g) reduced[g] = reduce_log(block.at(words, g * kGroup));
  for (std::size_t g = 0; g < kGroups; ++g) {
    const Single values = exponential(reduced[g]);
    for (std::size_t part = 0; part < kGroup; ++part)
      block.set(to, g * kGroup + part, widen(values, part));
  }
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
