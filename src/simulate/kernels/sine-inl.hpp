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

/// Up to this size, the first steps of the reduction below are exact, even without fused
/// operations.
inline constexpr double kLargestAngle = 1e6;

/// Returns sin(x + pi `shift`), for a shift of 0 or 1/2, to a few units in the last place. Its size
/// is never above 1, so that a rate such as 1 + sin(t) is never negative.
HWY_INLINE Vector sine(Vector x, double shift) {
  // Adding this rounds to a whole number, and leaves that in the lowest bits.
  constexpr double kRounder = 0x1.8p52;
  constexpr double kPartsOfPi[] = {0x1.921fb544p+1, 0x1.0b4611ap-33, 0x1.898cc51701b84p-63};
  // This is the Chebyshev fit to (sin(r) / r - 1) / r^2, in r^2, for r up to pi / 2.
  constexpr double kCoefficients[] = {2.731344277439919e-15,  -7.643962232442654e-13,
                                      1.6058977059718268e-10, -2.5052107613095433e-08,
                                      2.7557319219132584e-06, -0.0001984126984125486,
                                      0.008333333333333316,   -0.16666666666666666};
  const Vector per_pi = splat(std::numbers::inv_pi);
  const Vector rounded = shift == 0 ? hn::MulAdd(x, per_pi, splat(kRounder))
                                    : hn::MulAdd(x, per_pi, splat(shift)) + splat(kRounder);
  const Vector half_turns = (rounded - splat(kRounder)) - splat(shift);
  for (const double part : kPartsOfPi) x = hn::NegMulAdd(half_turns, splat(part), x);
  x = hn::Xor(x, hn::BitCast(Doubles(), hn::ShiftLeft<63>(hn::BitCast(Words(), rounded))));
  const Vector square = x * x;
  Vector series = splat(kCoefficients[0]);
  for (const double coefficient : std::span(kCoefficients).subspan(1))
    series = hn::MulAdd(series, square, splat(coefficient));
  return hn::Min(hn::Max(hn::MulAdd(x * square, series, x), splat(-1)), splat(1));
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
