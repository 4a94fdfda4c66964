// A sine that is short enough to inline, since a seasonal rate takes one for every event.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_SINE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_SINE_INL
#undef JUMPCTL_SINE_INL
#else
#define JUMPCTL_SINE_INL
#endif

#include <numbers>
#include <span>

#include "simulate/kernels/block-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

/// Up to this size, the first step of the reduction below is exact, even without fused
/// operations.
inline constexpr double kLargestAngle = 1e6;

/// Replaces each x by its sine or its cosine, to a few units in the last place. Its size
/// is never above 1, so that a rate such as 1 + sin(t) is never negative.
template <bool kIsCosine, std::size_t kVectors>
HWY_INLINE void sine(Vector (&x)[kVectors]) {
  // Adding this rounds to a whole number, and leaves that in the lowest bits.
  constexpr double kRounder = 0x1.8p52;
  constexpr double kPartsOfPi[] = {0x1.921fb544p+1, 0x1.0b4611a626331p-33};
  // This is the Chebyshev fit to (sin(r) / r - 1) / r^2, in r^2, for r up to pi / 2.
  constexpr double kCoefficients[] = {2.731344277439919e-15,  -7.643962232442654e-13,
                                      1.6058977059718268e-10, -2.5052107613095433e-08,
                                      2.7557319219132584e-06, -0.0001984126984125486,
                                      0.008333333333333316,   -0.16666666666666666};
  const Vector per_pi = splat(std::numbers::inv_pi);
  // Each step goes through all the vectors, so that their long chains of operations overlap.
  Vector square[kVectors];
  Vector series[kVectors];
  JUMPCTL_UNROLLED {
    const Vector rounded = kIsCosine ? hn::MulAdd(x[v], per_pi, splat(0.5)) + splat(kRounder)
                                     : hn::MulAdd(x[v], per_pi, splat(kRounder));
    Vector half_turns = rounded - splat(kRounder);
    if (kIsCosine) half_turns -= splat(0.5);
    for (const double part : kPartsOfPi) x[v] = hn::NegMulAdd(half_turns, splat(part), x[v]);
    x[v] = hn::Xor(x[v], hn::BitCast(Doubles(), hn::ShiftLeft<63>(hn::BitCast(Words(), rounded))));
    square[v] = x[v] * x[v];
    series[v] = splat(kCoefficients[0]);
  }
  for (const double coefficient : std::span(kCoefficients).subspan(1)) {
    JUMPCTL_UNROLLED series[v] = hn::MulAdd(series[v], square[v], splat(coefficient));
  }
  JUMPCTL_UNROLLED x[v] =
      hn::Min(hn::Max(hn::MulAdd(x[v] * square[v], series[v], x[v]), splat(-1)), splat(1));
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
