// What the kernels that step paths have in common.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_STEPPING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_STEPPING_INL
#undef JUMPCTL_STEPPING_INL
#else
#define JUMPCTL_STEPPING_INL
#endif

#include <algorithm>

#include "simulate/kernels/block-inl.hpp"
#include "simulate/kernels/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

/// Fires, in each lane, the channel that kPickRow selects.
template <std::size_t kVectors>
HWY_INLINE void fire_picked(const JumpCode& code, Block<kVectors> block) {
  // The picks and the words of half a wide block fit the sixteen registers of AVX2.
  constexpr std::size_t kAtOnce = std::min<std::size_t>(kVectors, HWY_TARGET <= HWY_AVX3 ? 8 : 4);
  const auto bits = [](std::uint64_t word)
                        HWY_ATTR { return hn::BitCast(Doubles(), hn::Set(Words(), word)); };
  for (const JumpWord& word : code) {
    Vector chosen[kVectors];
    _Pragma("GCC unroll 2") for (std::size_t first = 0; first < kVectors; first += kAtOnce) {
      Vector pick[kAtOnce];
      for (std::size_t v = 0; v < kAtOnce; ++v) {
        pick[v] = block.get(kPickRow, first + v);
        chosen[first + v] = bits(word.idle);
      }
      for (const auto& [cumulative, flipped] : word.flips) {
        const Vector flip = bits(flipped);
        for (std::size_t v = 0; v < kAtOnce; ++v) {
          chosen[first + v] =
              flip_where(pick[v] < block.get(cumulative, first + v), chosen[first + v], flip);
        }
      }
    }
    for (const JumpWord::Field& field : word.fields) {
      double* const count = block.at(field.species);
      const Vector mask = bits(field.mask);
      const Vector scale = splat(field.scale);
      const Vector offset = splat(field.offset);
      JUMPCTL_UNROLLED {
        const Vector change = hn::MulAdd(hn::And(chosen[v], mask), scale, offset);
        store(load(count + v * kLanes) + change, count + v * kLanes);
      }
    }
  }
}

/// Sets the time of one vector's lanes, from what is `left` of the interval.
template <std::size_t kVectors>
HWY_INLINE void set_time(Block<kVectors> block, const Interval& interval, std::size_t v,
                         Vector left) {
  const Vector now = splat(interval.start) + (splat(interval.end - interval.start) - left);
  block.set(kClockRow, v, now);
  block.set(kTimeRow, v,
            hn::Min(hn::Max(now, splat(interval.interior.low)), splat(interval.interior.high)));
}

/// The `lanes` idle from here on, as if they had ended, and keep the time that they have left.
template <std::size_t kVectors>
HWY_INLINE void halt(Block<kVectors> block, std::size_t v, Mask lanes) {
  block.set(kHeldRow, v, add_where(lanes, block.get(kHeldRow, v), block.get(kLeftRow, v)));
  for (const Row row : {kLeftRow, kTotalRow, kCostRow})
    block.set(row, v, hn::IfThenZeroElse(lanes, block.get(row, v)));
}

/// Halts the paths whose triggers have changed. Their rates and cost no longer count, since an
/// event may yet change their state.
template <std::size_t kVectors>
HWY_NOINLINE void halt_at_triggers(Block<kVectors> block) {
  for (std::size_t v = 0; v < kVectors; ++v) {
    const Vector now = block.get(kSignatureRow, v);
    const Vector known = block.get(kFirstSignatureRow, v);
    const Vector first = hn::IfThenElse(known < splat(0), now, known);
    block.set(kFirstSignatureRow, v, first);
    halt(block, v, hn::Not(first == now));
  }
}

/// Halts the running paths among the `faulty` lanes, in the state and at the time that explain it.
template <std::size_t kVectors>
HWY_INLINE void halt_at_fault(Block<kVectors> block, std::size_t v, Mask faulty) {
  const Mask lanes = hn::And(faulty, block.get(kLeftRow, v) > splat(0));
  if (HWY_LIKELY(!any(lanes))) return;
  halt(block, v, lanes);
  block.set(kRunningRow, v, hn::IfThenElse(lanes, splat(NAN), block.get(kRunningRow, v)));
  block.set(kPickRow, v, hn::IfThenElse(lanes, splat(kInfinity), block.get(kPickRow, v)));
}

template <typename Stepper, typename Plan>
HWY_INLINE void run_block(const Plan& plan, const Interval& interval, LanePool& pool,
                          std::size_t until_remaining) {
  if (pool.remaining() <= until_remaining) return;
  const Stepper stepper{
      plan,
      interval,
      {pool.open(plan.memory, decltype(stepper.block)::kWidth, interval.constants)}};
  do {
    const std::uint64_t busy = pool.busy_lanes();
    std::uint64_t stopped = 0;
    while (stopped == 0) stopped = stepper.step() & busy;
    pool.exchange(stopped);
  } while (pool.remaining() > until_remaining);
}

/// Steps every path of the pool until it stops. `Stepper::step` returns the lanes that have.
template <template <std::size_t> class Stepper, typename Plan>
HWY_INLINE void drain(const Plan& plan, const Interval& interval, LanePool& pool) {
  run_block<Stepper<kWideBlock>>(plan, interval, pool, kNarrowBlock * kLanes);
  run_block<Stepper<kNarrowBlock>>(plan, interval, pool, 0);
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
