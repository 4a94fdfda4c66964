// Tau-leaping across vector lanes. A leap is two Poisson half-steps whose rates average to those at
// the sampled midpoint, which makes both means and variances second-order accurate. This is the
// weak trapezoidal method of Anderson and Koyama (Multiscale Model. Simul. 10, 1493, 2012).
// Critical reactions, which change a scarce species, fire one at a time. leap_plan.cpp chooses the
// step.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulate/kernels/leap_kernel.cpp"
#include <hwy/foreach_target.h>

#include <algorithm>

#include "model/limits.hpp"
#include "simulate/kernels/interpreter-inl.hpp"
#include "simulate/kernels/stepping-inl.hpp"
#include "simulate/kernels/variates-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

template <std::size_t kVectors>
struct LeapStepper {
  /// A leap takes about as long as 20 SSA events (`kLeapPrice`), so one that covers clearly fewer
  /// would be both slower and less accurate.
  static constexpr double kMinEventsPerLeap = 16;

  const LeapPlan& plan;
  const Interval& interval;
  Block<kVectors> block;

  HWY_INLINE std::uint64_t step() const {
    std::copy_n(block.at(kFirstSpeciesRow), plan.species * block.kWidth,
                block.at(plan.saved_species));
    if (plan.rates_follow_time) centre_time();
    interpret(plan.prepare, block);
    choose_steps();
    JUMPCTL_UNROLLED block.set(plan.mean_cost, v, splat(0));
    if (plan.scheme == LeapScheme::Fine) {
      leap(0.5, 1);
      interpret(plan.restart, block);
      cancel_invalid();
      leap(0.5, 1);
    } else {
      leap(1, plan.scheme == LeapScheme::Coarse ? 2 : 1);
    }
    fire_picked(plan.critical_jump, block);
    interpret(plan.finish, block);
    cancel_invalid();
    return settle();
  }

  /// Rates that follow the time take it from the middle of the leap, which is accurate to second
  /// order, for the critical reactions too.
  HWY_NOINLINE void centre_time() const {
    JUMPCTL_UNROLLED set_time(block, interval, v, block.get(kLeftRow, v));
    interpret(plan.prepare, block);
    for (std::size_t v = 0; v < kVectors; ++v) {
      const Vector half = splat(0.5) * accurate_step(v);
      set_time(block, interval, v,
               block.get(kLeftRow, v) - hn::IfThenElseZero(hn::IsFinite(half), half));
    }
  }

  HWY_INLINE Vector accurate_step(std::size_t v) const {
    const bool is_timed = plan.cost_uses_time || plan.rates_follow_time;
    return hn::Min(
        hn::Min(block.get(kLeftRow, v), splat(is_timed ? interval.longest_timed_leap : kInfinity)),
        splat(1) / hn::Abs(block.get(plan.pace, v)));
  }

  /// Takes the `share` of the step, and draws the firings of each half in so many `parts`.
  HWY_NOINLINE void leap(double share, int parts) const {
    const double share_of_part = share / 2 / parts;
    add_cost(share / 6);
    for (int part = 0; part < parts; ++part) fire(plan.first_rate, share_of_part);
    interpret(plan.midpoint, block);
    add_cost(4 * share / 6);
    cancel_invalid();
    for (int part = 0; part < parts; ++part) fire(plan.second_rate, share_of_part);
    add_cost(share / 6);
  }

  /// A step of 0 hands the path to the SSA. That choice must rest on the state alone: made after a
  /// look at the critical waiting time, it would discard the short waits and bias the rates.
  HWY_INLINE void choose_steps() const {
    draw_words(block, kWordRow, plan.cost_uses_time ? 2 : 1);
    exponentials<1>(block, kWordRow, kWaitRow);
    for (std::size_t v = 0; v < kVectors; ++v) {
      const Vector left = block.get(kLeftRow, v);
      const Vector total = block.get(kTotalRow, v);
      const Vector critical = hn::Abs(block.get(plan.critical_total, v));
      const Vector pace = hn::Abs(block.get(plan.pace, v));
      const Vector accurate = accurate_step(v);
      const Mask worthwhile = hn::And(hn::IsFinite(total + pace),
                                      hn::And(total * accurate >= splat(kMinEventsPerLeap),
                                              total >= splat(kMinEventsPerLeap) * critical));

      const Vector wait = block.get(kWaitRow, v) / critical;
      const Mask fires = hn::And(worthwhile, wait < accurate);
      const Vector step = hn::IfThenElseZero(worthwhile, hn::IfThenElse(fires, wait, accurate));
      block.set(kStepRow, v, step);
      block.set(
          kPickRow, v,
          hn::IfThenElse(fires, uniform(block.get(kWordRow, v)) * critical, splat(kInfinity)));
      if (plan.cost_uses_time) {
        const Vector now = hn::Max(splat(interval.end) - left, splat(0));
        block.set(kEarlyTimeRow, v, hn::MulAdd(uniform(block.get(kWordRow + 1, v)), step, now));
      }
    }
  }

  HWY_NOINLINE void fire(Row first_rate, double share_of_step) const {
    const Block<kVectors> rows = block;
    draw_words(rows, plan.firings, plan.channels);
    for (Row j = 0; j < plan.channels; ++j) {
      JUMPCTL_UNROLLED {
        rows.set(plan.mean, v,
                 rows.get(first_rate + j, v) * rows.get(kStepRow, v) * splat(share_of_step));
      }
      poisson(rows, plan.mean, plan.firings + j);
    }
    for (const SpeciesUpdate& update : plan.leap) {
      Vector count[kVectors];
      JUMPCTL_UNROLLED count[v] = rows.get(update.species, v);
      for (const auto& [row, amount] : update.terms) {
        JUMPCTL_UNROLLED count[v] = hn::MulAdd(splat(amount), rows.get(row, v), count[v]);
      }
      JUMPCTL_UNROLLED rows.set(update.species, v, count[v]);
    }
  }

  /// Adds one term of Simpson's rule for the running cost. The midpoint rule was 0.3% low at the
  /// kink of the birth-death example's cost.
  HWY_INLINE void add_cost(double weight) const {
    interpret(plan.cost, block);
    JUMPCTL_UNROLLED block.set(
        plan.mean_cost, v,
        hn::MulAdd(splat(weight), block.get(kCostRow, v), block.get(plan.mean_cost, v)));
  }

  HWY_INLINE void cancel_invalid() const {
    for (std::size_t v = 0; v < kVectors; ++v) {
      const Mask valid =
          hn::And(block.get(plan.valid, v) > splat(0), hn::IsFinite(block.get(plan.mean_cost, v)));
      block.set(kStepRow, v, hn::IfThenElseZero(valid, block.get(kStepRow, v)));
    }
  }

  /// Commits each leap, or undoes it if it was cancelled; the SSA then finds any real fault.
  /// Returns the lanes that stop.
  HWY_INLINE std::uint64_t settle() const {
    std::uint64_t stopped = 0;
    for (std::size_t v = 0; v < kVectors; ++v) {
      const Vector step = block.get(kStepRow, v);
      const Mask leapt = step > splat(0);
      Vector largest = splat(0);
      for (Row s = 0; s < plan.species; ++s) {
        const Vector count = hn::IfThenElse(leapt, block.get(species_row(s), v),
                                            block.get(plan.saved_species + s, v));
        block.set(species_row(s), v, count);
        largest = hn::Max(largest, count);
      }
      const auto integrate = [&](Row sum, Row rate) HWY_ATTR {
        block.set(sum, v, block.get(sum, v) + hn::IfThenElseZero(leapt, block.get(rate, v) * step));
      };
      integrate(kRunningRow, plan.mean_cost);
      integrate(kFiringsRow, kTotalRow);
      const Vector left = block.get(kLeftRow, v) - step;
      const Vector allowance = block.get(kAllowanceRow, v) - truth(leapt);
      block.set(kLeftRow, v, left);
      block.set(kAllowanceRow, v, allowance);
      const Mask goes_on = hn::And(hn::And(leapt, largest <= splat(limits::kCount)),
                                   hn::Min(left, allowance) > splat(0));
      stopped |= lanes_of(hn::Not(goes_on)) << (v * kLanes);
    }
    return stopped;
  }
};

void drain_leaps(const LeapPlan& plan, const Interval& interval, LanePool& pool) {
  drain<LeapStepper>(plan, interval, pool);
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jumpctl::core {

HWY_EXPORT(drain_leaps);

void run_leaps(const LeapPlan& plan, const Interval& interval, LanePool& pool) {
  HWY_DYNAMIC_DISPATCH(drain_leaps)(plan, interval, pool);
}

}  // namespace jumpctl::core
#endif
