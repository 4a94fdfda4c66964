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

  /// A lane that ends early in a round has no time left, and idles through the rest of it.
  HWY_INLINE std::uint64_t step() const {
    const Block<kVectors> rows = block;
    draw_words(rows, kWordRow, kEventsPerRound);
    exponentials<kEventsPerRound>(rows, kWordRow, kWaitRow);
    for (Row event = 0; event < kEventsPerRound; ++event) {
      interpret(plan.rates, rows);
      if (plan.watches_triggers) halt_at_triggers(rows);
      if (plan.cost_uses_time) {
        wait_with_timed_cost(event);
      } else {
        JUMPCTL_UNROLLED wait(rows, v, event, rows.get(kLeftRow, v));
      }
      if (!plan.thinned.empty()) thin(rows);
      fire_picked(plan.jump, rows);
    }
    std::uint64_t stopped = 0;
    JUMPCTL_UNROLLED {
      const Vector remaining = hn::Min(rows.get(kLeftRow, v), rows.get(kAllowanceRow, v));
      stopped |= lanes_of(remaining <= splat(0)) << (v * kLanes);
    }
    return stopped;
  }

  /// Waits for the next event, or for `longest`. Waiting times are memoryless, so one that is cut
  /// short is simply drawn again. A fault in the rates or the cost makes the wait NaN. Nothing
  /// fires then, so the path keeps the state that explains the fault.
  static HWY_INLINE void wait(Block<kVectors> rows, std::size_t v, Row event, Vector longest) {
    const Vector cost = rows.get(kCostRow, v);
    const Vector probe = rows.get(kTotalRow, v) + cost;
    // probe - probe is 0 if the rate and the cost are finite, and NaN otherwise.
    const Vector total = rows.get(kTotalRow, v) + (probe - probe);
    const Vector waited = rows.get(kWaitRow + event, v) / total;
    const Mask fires = waited < longest;
    const Vector step = hn::IfThenElse(fires, waited, longest);
    const Vector pick = uniform(rows.get(kWordRow + event, v)) * total;
    rows.set(kPickRow, v, hn::IfThenElse(fires, pick, splat(kInfinity)));
    rows.set(kRunningRow, v, hn::MulAdd(cost, step, rows.get(kRunningRow, v)));
    rows.set(kLeftRow, v, rows.get(kLeftRow, v) - step);
    rows.set(kAllowanceRow, v, add_where(fires, rows.get(kAllowanceRow, v), splat(-1)));
  }

  /// The wait came from a bound on the rates. With their values at its end, a pick that lies above
  /// their sum fires nothing.
  HWY_INLINE void thin(Block<kVectors> rows) const {
    const Vector end = splat(interval.end);
    JUMPCTL_UNROLLED rows.set(kTimeRow, v, end - rows.get(kLeftRow, v));
    interpret(plan.thinned, rows);
    const Row total = plan.thinned_total;
    Vector probe = splat(0);
    JUMPCTL_UNROLLED probe += rows.get(total, v);
    if (HWY_LIKELY(hn::AllTrue(Doubles(), hn::IsFinite(probe)))) return;
    for (std::size_t v = 0; v < kVectors; ++v)
      halt_at_fault(rows, v, hn::Not(hn::IsFinite(rows.get(total, v))));
  }

  /// The cost is sampled at a random time in the step and at its mirror image. That is exact for a
  /// cost linear in time and, unlike a fixed rule, unbiased for any other, steps included.
  HWY_NOINLINE void wait_with_timed_cost(Row event) const {
    draw_words(block, kEarlyTimeRow, 1);
    for (std::size_t v = 0; v < kVectors; ++v) {
      const Vector left = block.get(kLeftRow, v);
      const Vector longest =
          hn::IfThenElse(hn::IsFinite(block.get(kRunningRow, v)),
                         hn::Min(left, splat(interval.longest_timed_step)), left);
      const Vector waited = block.get(kWaitRow + event, v) / hn::Abs(block.get(kTotalRow, v));
      const Vector step = hn::IfThenElse(waited < longest, waited, longest);
      const Vector now = hn::Max(splat(interval.end) - left, splat(0));
      const Vector offset = uniform(block.get(kEarlyTimeRow, v)) * step;
      block.set(kStepRow, v, longest);
      block.set(kEarlyTimeRow, v, now + offset);
      block.set(kLateTimeRow, v, now + (step - offset));
    }
    interpret(plan.cost, block);
    for (std::size_t v = 0; v < kVectors; ++v) {
      // A path that has ended takes no cost from the very end, and one at fault stays at fault.
      const Vector running = block.get(kRunningRow, v);
      const Vector cost =
          hn::IfThenElseZero(block.get(kLeftRow, v) > splat(0), block.get(kCostRow, v));
      block.set(kCostRow, v, cost + (running - running));
      wait(block, v, event, block.get(kStepRow, v));
    }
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
