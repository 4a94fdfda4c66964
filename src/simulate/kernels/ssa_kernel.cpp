#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulate/kernels/ssa_kernel.cpp"
#include <hwy/foreach_target.h>

#include "simulate/kernels/interpreter-inl.hpp"
#include "simulate/kernels/stepping-inl.hpp"
#include "simulate/kernels/variates-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

template <std::size_t kVectors>
struct SsaStepper {
  const SsaPlan& plan;
  const Interval& interval;
  Block<kVectors> block;

  HWY_INLINE std::uint64_t step() const {
    interpret(plan.rates, block);
    const std::uint64_t stopped = plan.cost_uses_time ? wait_with_timed_cost() : wait();
    fire_picked(plan.jump, block);
    return stopped;
  }

  struct Draw {
    Vector step;
    Vector pick;
  };

  /// Waiting times have no memory, so one that is cut short at `longest` is simply drawn again.
  HWY_INLINE Draw draw(LaneStreams<kVectors>& streams, Vector total, Vector longest) const {
    const Vector wait = exponential(streams.next()) / hn::Abs(total);
    const Vector pick = uniform(streams.next()) * total;
    const Mask fires = wait < longest;
    return {hn::IfThenElse(fires, wait, longest), hn::IfThenElse(fires, pick, splat(kInfinity))};
  }

  /// Books a step. At a fault nothing fires, so the path keeps the state that explains it.
  HWY_INLINE std::uint64_t settle(Block<kVectors> rows, std::size_t v, Draw drawn) const {
    const Vector total = rows.get(kTotalRow, v);
    Vector running = hn::MulAdd(rows.get(kCostRow, v), drawn.step, rows.get(kRunningRow, v));
    running = hn::MulAdd(total, splat(0), running);  // Not a number unless the total is finite.
    const Mask sound = hn::IsFinite(running);
    const Vector pick = hn::IfThenElse(sound, drawn.pick, splat(kInfinity));
    const Vector left = rows.get(kLeftRow, v) - drawn.step;
    const Vector allowance = rows.get(kAllowanceRow, v) - truth(pick < total);
    rows.set(kRunningRow, v, running);
    rows.set(kPickRow, v, pick);
    rows.set(kLeftRow, v, left);
    rows.set(kAllowanceRow, v, allowance);
    return lanes_of(hn::Not(hn::And(sound, hn::Min(left, allowance) > splat(0)))) << (v * kLanes);
  }

  HWY_INLINE std::uint64_t wait() const {
    const Block<kVectors> rows = block;
    std::uint64_t stopped = 0;
    for (std::size_t v = 0; v < kVectors; ++v) {
      LaneStreams streams(rows, v);
      stopped |= settle(rows, v, draw(streams, rows.get(kTotalRow, v), rows.get(kLeftRow, v)));
    }
    return stopped;
  }

  /// The cost is sampled at a random time in the step and at its mirror image. That is exact for a
  /// cost linear in time and, unlike a fixed rule, unbiased for any other, steps included.
  HWY_NOINLINE std::uint64_t wait_with_timed_cost() const {
    for (std::size_t v = 0; v < kVectors; ++v) {
      LaneStreams streams(block, v);
      const Vector left = block.get(kLeftRow, v);
      const Draw drawn = draw(streams, block.get(kTotalRow, v),
                              hn::Min(left, splat(interval.longest_timed_step)));
      const Vector now = hn::Max(splat(interval.end) - left, splat(0));
      const Vector offset = uniform(streams.next()) * drawn.step;
      block.set(kStepRow, v, drawn.step);
      block.set(kPickRow, v, drawn.pick);
      block.set(kEarlyTimeRow, v, now + offset);
      block.set(kLateTimeRow, v, now + (drawn.step - offset));
    }
    interpret(plan.cost, block);
    std::uint64_t stopped = 0;
    for (std::size_t v = 0; v < kVectors; ++v) {
      stopped |= settle(block, v, {block.get(kStepRow, v), block.get(kPickRow, v)});
    }
    return stopped;
  }
};

void drain_ssa(const SsaPlan& plan, const Interval& interval, LanePool& pool) {
  drain<SsaStepper>(plan, interval, pool);
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jumpctl::core {

HWY_EXPORT(drain_ssa);
HWY_EXPORT(target_name);

void run_ssa(const SsaPlan& plan, const Interval& interval, LanePool& pool) {
  HWY_DYNAMIC_DISPATCH(drain_ssa)(plan, interval, pool);
}

std::string vector_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace jumpctl::core
#endif
