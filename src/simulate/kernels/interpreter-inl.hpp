// Runs a program of the accumulator machine on a block of lanes.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_INTERPRETER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_INTERPRETER_INL
#undef JUMPCTL_INTERPRETER_INL
#else
#define JUMPCTL_INTERPRETER_INL
#endif

#include <hwy/contrib/math/math-inl.h>

#include <bit>
#include <limits>

#include "model/operation.hpp"
#include "simulate/kernels/sine-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

/// Highway's functions are accurate only on a limited domain. Lanes outside it go to the C library
/// one by one, so a lane's result never depends on its neighbours.
HWY_NOINLINE inline void call_function(Code code, double* a, const double* b, std::size_t width) {
  // This lies inside the range of 706 that Highway documents.
  constexpr double kLargestExponent = 700;
  const Doubles d;
  for (std::size_t i = 0; i < width; i += kLanes) {
    const Vector x = load(a + i);
    const Mask has_log = hn::And(x >= splat(std::numeric_limits<double>::min()), hn::IsFinite(x));
    Mask inside = hn::Abs(x) < splat(code == Code::Exp ? kLargestExponent : kLargestAngle);
    Vector result = x;
    Op op = Op::Power;
    if (code == Code::Exp) {
      op = Op::Exp;
      result = hn::Exp(d, hn::IfThenElseZero(inside, x));
    } else if (code == Code::Sin || code == Code::Cos) {
      op = code == Code::Sin ? Op::Sin : Op::Cos;
      Vector angle[]{x};
      code == Code::Sin ? sine<false>(angle) : sine<true>(angle);
      result = angle[0];
    } else if (code == Code::Log) {
      op = Op::Log;
      inside = has_log;
      result = hn::Log(d, hn::IfThenElse(has_log, x, splat(1)));
    } else {
      // Whole exponents often have exact results, as in floor(2^X), which exp(log()) would miss.
      const Vector y = load(b + i);
      const Vector exponent = y * hn::Log(d, hn::IfThenElse(has_log, x, splat(1)));
      inside =
          hn::And(hn::And(has_log, y != hn::Floor(y)), hn::Abs(exponent) < splat(kLargestExponent));
      result = hn::Exp(d, hn::IfThenElseZero(inside, exponent));
    }
    store(hn::IfThenElse(inside, result, x), a + i);
    for (std::uint64_t rest = lanes_of(hn::Not(inside)); rest != 0; rest &= rest - 1) {
      const std::size_t lane = i + static_cast<std::size_t>(std::countr_zero(rest));
      a[lane] = calculate(op, a[lane], b[lane]);
    }
  }
}

template <std::size_t kVectors>
HWY_INLINE bool are_small_angles(const Vector (&x)[kVectors]) {
  Vector sum = splat(0);
  JUMPCTL_UNROLLED sum += hn::Abs(x[v]);
  return hn::AllTrue(Doubles(), sum < splat(kLargestAngle));
}

HWY_NOINLINE inline void call_lane_by_lane(Op op, double* a, const double* b, std::size_t width) {
  for (std::size_t lane = 0; lane < width; ++lane) a[lane] = calculate(op, a[lane], b[lane]);
}

HWY_INLINE Vector truth(Mask holds) { return hn::IfThenElseZero(holds, splat(1)); }

/// Returns `a` where it is `preferred` or NaN, and otherwise `b`, so that a NaN is never hidden.
HWY_INLINE Vector choose(Mask preferred, Vector a, Vector b) {
  return hn::IfThenElse(hn::Or(preferred, hn::IsNaN(a)), a, b);
}

template <std::size_t kVectors>
HWY_NOINLINE void interpret(const Program& program, Block<kVectors> block) {
  Vector acc[kVectors];
  JUMPCTL_UNROLLED acc[v] = splat(0);
  for (const Instruction& instruction : program) {
    double* const row = block.at(instruction.a);
    const auto a = [row](std::size_t v) HWY_ATTR { return load(row + v * kLanes); };
    const auto b = [&](std::size_t v) HWY_ATTR { return block.get(instruction.b, v); };
    const Vector k = splat(instruction.k);
    switch (instruction.code) {
      case Code::Constant: JUMPCTL_UNROLLED acc[v] = k; break;
      case Code::Load: JUMPCTL_UNROLLED acc[v] = a(v); break;
      case Code::LoadScaled: JUMPCTL_UNROLLED acc[v] = k * a(v); break;
      case Code::Store: JUMPCTL_UNROLLED store(acc[v], row + v * kLanes); break;
      case Code::AddConstant: JUMPCTL_UNROLLED acc[v] += k; break;
      case Code::Add: JUMPCTL_UNROLLED acc[v] += a(v); break;
      case Code::AddScaled: JUMPCTL_UNROLLED acc[v] = hn::MulAdd(k, a(v), acc[v]); break;
      case Code::AddProduct: JUMPCTL_UNROLLED acc[v] = hn::MulAdd(k, a(v) * b(v), acc[v]); break;
      case Code::Scale: JUMPCTL_UNROLLED acc[v] *= k; break;
      case Code::ScaleAndAdd: JUMPCTL_UNROLLED acc[v] = acc[v] * k + splat(instruction.c); break;
      case Code::Multiply: JUMPCTL_UNROLLED acc[v] *= a(v); break;
      case Code::Divide: JUMPCTL_UNROLLED acc[v] = acc[v] / a(v); break;
      case Code::DivideInto: JUMPCTL_UNROLLED acc[v] = a(v) / acc[v]; break;
      case Code::Min: JUMPCTL_UNROLLED acc[v] = choose(acc[v] < a(v), acc[v], a(v)); break;
      case Code::Max: JUMPCTL_UNROLLED acc[v] = choose(acc[v] > a(v), acc[v], a(v)); break;
      case Code::Less: JUMPCTL_UNROLLED acc[v] = truth(acc[v] < a(v)); break;
      case Code::LessEqual: JUMPCTL_UNROLLED acc[v] = truth(acc[v] <= a(v)); break;
      case Code::Equal: JUMPCTL_UNROLLED acc[v] = truth(acc[v] == a(v)); break;
      case Code::NotEqual: JUMPCTL_UNROLLED acc[v] = truth(hn::Not(acc[v] == a(v))); break;
      case Code::Select:
        JUMPCTL_UNROLLED acc[v] = hn::IfThenElse(a(v) == splat(0), b(v), acc[v]);
        break;
      case Code::KeepIfAtLeast:
        JUMPCTL_UNROLLED acc[v] = hn::IfThenElse(a(v) >= k, acc[v], splat(instruction.c));
        break;
      case Code::KeepIfAtMost:
        JUMPCTL_UNROLLED acc[v] = hn::IfThenElse(a(v) <= k, acc[v], splat(instruction.c));
        break;
      case Code::Abs: JUMPCTL_UNROLLED acc[v] = hn::Abs(acc[v]); break;
      case Code::Sqrt: JUMPCTL_UNROLLED acc[v] = hn::Sqrt(acc[v]); break;
      case Code::Floor: JUMPCTL_UNROLLED acc[v] = hn::Floor(acc[v]); break;
      case Code::Ceil: JUMPCTL_UNROLLED acc[v] = hn::Ceil(acc[v]); break;
      case Code::Sin:
      case Code::Cos:
        if (HWY_LIKELY(are_small_angles(acc))) {
          instruction.code == Code::Sin ? sine<false>(acc) : sine<true>(acc);
          break;
        }
        JUMPCTL_UNROLLED store(acc[v], row + v * kLanes);
        call_function(instruction.code, row, row, block.kWidth);
        JUMPCTL_UNROLLED acc[v] = a(v);
        break;
      case Code::Rare:
        call_lane_by_lane(static_cast<Op>(instruction.k), row, block.at(instruction.b),
                          block.kWidth);
        JUMPCTL_UNROLLED acc[v] = a(v);
        break;
      default:
        call_function(instruction.code, row, block.at(instruction.b), block.kWidth);
        JUMPCTL_UNROLLED acc[v] = a(v);
    }
    if (const Row keep = instruction.keep; keep != 0) {
      JUMPCTL_UNROLLED block.set(keep, v, acc[v]);
    }
  }
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
