// Simulates paths whose variables or rates change between jumps. Each lane integrates its
// variables, its hazard and its cost by the method of Dormand and Prince (J. Comput. Appl. Math. 6,
// 19, 1980), and jumps when the hazard has used up an exponential variate. For the step that
// reaches the jump, the hazard takes the place of the time (Henon, Physica D 5, 412, 1982), so no
// root is sought.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulate/kernels/flow_kernel.cpp"
#include <hwy/foreach_target.h>

#include "model/limits.hpp"
#include "simulate/kernels/interpreter-inl.hpp"
#include "simulate/kernels/stepping-inl.hpp"
#include "simulate/kernels/variates-inl.hpp"
#include "simulate/threshold_course.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

/// Row i holds the weights of the slopes for stage i + 1. The last stage is the step's end.
inline constexpr double kButcherTableau[][FlowPlan::kStages] = {
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
inline constexpr double kStageShares[FlowPlan::kStages] = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};
inline constexpr double kErrorWeights[FlowPlan::kStages] = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

template <std::size_t kVectors>
struct FlowStepper {
  /// This bounds the estimate of a step's error, which is far above the error itself.
  static constexpr double kTolerance = 1e-6;
  /// A step of this share of the time is always taken. It locates a threshold, or passes a jump.
  static constexpr double kResolution = 1e-11;
  static constexpr Row kLast = FlowPlan::kStages - 1;

  // The unknowns are these three, and then the variables.
  static constexpr Row kElapsed = 0;
  static constexpr Row kHazard = 1;
  static constexpr Row kCost = 2;
  static constexpr Row kOthers = FlowPlan::kOtherUnknowns;

  const FlowPlan& plan;
  const Interval& interval;
  Block<kVectors> block;

  Row variables = static_cast<Row>(plan.scales.size());
  Row longest = plan.scratch;        ///< The time that this step may take.
  Row by_hazard = plan.scratch + 1;  ///< 1 where the hazard takes the place of the time.
  Row first_sides = plan.scratch + 2;
  Row first_values = plan.scratch + FlowPlan::kStepRows;

  HWY_INLINE Row slope(Row unknown, Row stage) const {
    return first_values + variables + unknown * FlowPlan::kStages + stage;
  }
  HWY_INLINE Vector resolution() const { return splat(kResolution * interval.end); }

  HWY_INLINE std::uint64_t step() const {
    draw_words(block, kWordRow, 1);
    exponentials<1>(block, kWordRow, kWaitRow);
    JUMPCTL_UNROLLED set_time(block, interval, v, block.get(kLeftRow, v));
    interpret(plan.rates, block);
    if (plan.watches_triggers) halt_at_triggers(block);
    for (std::size_t v = 0; v < kVectors; ++v) begin(v);
    for (Row stage = 0; stage < kLast; ++stage) {
      for (std::size_t v = 0; v < kVectors; ++v) {
        keep_slopes(stage, v);
        move_by(kButcherTableau[stage], stage + 1, v);
      }
      interpret(plan.rates, block);
    }
    std::uint64_t stopped = 0;
    for (std::size_t v = 0; v < kVectors; ++v) {
      keep_slopes(kLast, v);
      settle(v);
      const Vector remaining = hn::Min(block.get(kLeftRow, v), block.get(kAllowanceRow, v));
      stopped |= lanes_of(remaining <= splat(0)) << (v * kLanes);
    }
    fire_picked(plan.jump, block);
    // A fault at the end of a step that was taken back is none of the path's.
    JUMPCTL_UNROLLED block.set(kTotalRow, v, splat(0));
    return stopped;
  }

  /// Stops a lane that is at fault, and chooses the others' steps.
  HWY_INLINE void begin(std::size_t v) const {
    Vector probe = block.get(kTotalRow, v) + block.get(kCostRow, v);
    for (Row i = 0; i < variables; ++i) {
      const Vector value = block.get(plan.first_variable + i, v);
      block.set(first_values + i, v, value);
      probe += hn::IfThenElse(hn::Abs(value) > splat(limits::kCount), splat(kInfinity),
                              block.get(plan.slopes + i, v));
    }
    halt_at_fault(block, v, hn::Not(hn::IsFinite(probe)));
    block.set(first_sides, v, block.get(plan.sides, v));

    const auto or_else = [&](Row row, Vector fresh) HWY_ATTR {
      return hn::IfThenElse(block.get(row, v) > splat(0), block.get(row, v), fresh);
    };
    const Vector hazard = or_else(kHazardRow, block.get(kWaitRow, v));
    const Vector trial = or_else(kTrialStepRow, splat(interval.longest_flow_step));
    const Vector bracket = or_else(kBracketRow, splat(kInfinity));
    const Vector halved = hn::IfThenElse(bracket > resolution(), splat(0.5) * bracket, bracket);
    const Vector time = hn::Min(hn::Min(trial, halved), block.get(kLeftRow, v));
    const Mask reaches_jump = block.get(kTotalRow, v) * time > hazard;
    block.set(kHazardRow, v, hazard);
    block.set(kTrialStepRow, v, trial);
    block.set(longest, v, time);
    block.set(by_hazard, v, truth(reaches_jump));
    block.set(kStepRow, v, hn::IfThenElse(reaches_jump, hazard, time));
  }

  /// Keeps each unknown's change over the whole step at the slope of this stage.
  HWY_INLINE void keep_slopes(Row stage, std::size_t v) const {
    const Vector total = block.get(kTotalRow, v);
    const Vector step = block.get(kStepRow, v);
    const Vector time = hn::IfThenElse(block.get(by_hazard, v) > splat(0), step / total, step);
    block.set(slope(kElapsed, stage), v, time);
    block.set(slope(kHazard, stage), v, time * total);
    block.set(slope(kCost, stage), v, time * block.get(kCostRow, v));
    for (Row i = 0; i < variables; ++i)
      block.set(slope(kOthers + i, stage), v, time * block.get(plan.slopes + i, v));
    for (const FlowPlan::Threshold& threshold : plan.thresholds)
      block.set(threshold.samples + stage, v, block.get(threshold.distance, v));
  }

  HWY_INLINE Vector change(Row unknown, const double* weights, Row stages, std::size_t v) const {
    Vector sum = splat(0);
    for (Row stage = 0; stage < stages; ++stage)
      sum = hn::MulAdd(splat(weights[stage]), block.get(slope(unknown, stage), v), sum);
    return sum;
  }

  HWY_INLINE void move_by(const double* weights, Row stages, std::size_t v) const {
    set_time(block, interval, v, block.get(kLeftRow, v) - change(kElapsed, weights, stages, v));
    for (Row i = 0; i < variables; ++i) {
      block.set(plan.first_variable + i, v,
                block.get(first_values + i, v) + change(kOthers + i, weights, stages, v));
    }
  }

  HWY_INLINE Vector whole_change(Row unknown, std::size_t v) const {
    return change(unknown, kButcherTableau[kLast - 1], kLast, v);
  }

  /// Returns the largest error of an unknown over what it may be, or infinity after a fault.
  HWY_INLINE Vector scaled_error(std::size_t v) const {
    // Below this share of its start, the error of a variable is absolute.
    constexpr double kSmallValue = 1e-30;
    // A cost that sets in at a kink has no small relative error, so a step this short passes.
    constexpr double kShortStep = 1e-4;
    const auto error_of = [&](Row unknown) HWY_ATTR {
      return hn::Abs(change(unknown, kErrorWeights, FlowPlan::kStages, v));
    };
    const Vector first_rate = block.get(slope(kHazard, 0), v) / block.get(slope(kElapsed, 0), v);
    const Vector of_cost = error_of(kCost);
    const Vector cost = hn::Abs(block.get(kRunningRow, v)) + hn::Abs(whole_change(kCost, v));
    const Mask weighs_cost = hn::And(
        cost > splat(0), block.get(longest, v) > splat(kShortStep * interval.longest_flow_step));
    Vector error = error_of(kHazard) + error_of(kElapsed) * first_rate;
    Vector probe = error + of_cost;
    error = hn::Max(error, hn::IfThenElseZero(weighs_cost, of_cost / cost));
    for (Row i = 0; i < variables; ++i) {
      const Vector size = hn::Max(hn::Abs(block.get(first_values + i, v)),
                                  hn::Abs(block.get(plan.first_variable + i, v)));
      const Vector own = error_of(kOthers + i) / (size + splat(kSmallValue * plan.scales[i]));
      error = hn::Max(error, own);
      probe += own + size;
    }
    return hn::IfThenElse(hn::IsFinite(probe), error * splat(1 / kTolerance), splat(kInfinity));
  }

  /// The lanes whose step crosses a soft threshold by more than noise, or may hide a crossing.
  HWY_INLINE Mask unresolved(std::size_t v) const {
    using namespace threshold_course;
    Mask lanes = splat(0) > splat(1);
    for (const auto& [distance, noise_row, samples, is_soft] : plan.thresholds) {
      const Vector first = block.get(samples, v);
      const Vector last = block.get(distance, v);
      const Vector noise = block.get(noise_row, v);
      Vector bend = splat(0);
      for (Row stage = 1; stage < kLast - 1; ++stage) {
        const Vector chord = hn::MulAdd(splat(kStageShares[stage]), last - first, first);
        bend = hn::Max(bend, hn::Abs(block.get(samples + stage, v) - chord));
      }
      const Vector change = hn::Abs(last - first);
      const Mask crosses = first * last < splat(0);
      const Vector clearance = hn::IfThenZeroElse(crosses, hn::Min(hn::Abs(first), hn::Abs(last)));
      const Mask may_hide = hn::And(hn::And(bend > noise, splat(kChangePerBend) * bend > change),
                                    splat(kClearancePerBend) * bend > clearance);
      lanes = hn::Or(lanes, may_hide);
      // Where the distance is a bare variable, it has no noise of its own to end the halving.
      const Mask is_long = block.get(longest, v) > splat(kNoiseShare * interval.longest_flow_step);
      if (is_soft) lanes = hn::Or(lanes, hn::And(hn::And(crosses, is_long), change > noise));
    }
    return lanes;
  }

  /// Commits the step or takes it back, and sets the length of the next try.
  HWY_INLINE void settle(std::size_t v) const {
    const Vector left = block.get(kLeftRow, v);
    const Vector hazard = block.get(kHazardRow, v);
    const Vector allowed = block.get(longest, v);
    const Mask is_live = left > splat(0);
    const Mask aims_at_jump = block.get(by_hazard, v) > splat(0);
    // An error of this size halves the step.
    constexpr double kHalvingError = 10;
    const Vector error =
        hn::Max(scaled_error(v), hn::IfThenElseZero(unresolved(v), splat(kHalvingError)));
    const Vector first_guess = block.get(slope(kElapsed, 0), v);
    const Vector spanned = hn::IfThenElse(aims_at_jump, whole_change(kElapsed, v), allowed);
    const Vector used = whole_change(kHazard, v);
    const Mask overshoots =
        hn::Or(hn::And(aims_at_jump, hn::Or(spanned > left, spanned < splat(0))),
               hn::AndNot(aims_at_jump, used >= hazard));
    const Mask crosses = hn::And(hn::Not(block.get(plan.sides, v) == block.get(first_sides, v)),
                                 hn::And(hn::IsFinite(error), spanned > splat(0)));
    const Mask is_sound =
        hn::And(is_live, hn::AndNot(hn::Or(overshoots, crosses), error <= splat(1)));
    // The shortest step is Euler's, which needs nothing from beyond a threshold.
    const Mask is_forced = hn::AndNot(is_sound, hn::And(is_live, allowed <= resolution()));
    const auto taken = [&](Row unknown, Vector whole) HWY_ATTR {
      return hn::IfThenElse(is_sound, whole,
                            hn::IfThenElseZero(is_forced, block.get(slope(unknown, 0), v)));
    };

    const Vector elapsed = taken(kElapsed, spanned);
    for (Row i = 0; i < variables; ++i) {
      block.set(plan.first_variable + i, v,
                block.get(first_values + i, v) + taken(kOthers + i, whole_change(kOthers + i, v)));
    }
    block.set(kRunningRow, v, block.get(kRunningRow, v) + taken(kCost, whole_change(kCost, v)));
    block.set(kLeftRow, v, left - elapsed);
    block.set(kAllowanceRow, v, block.get(kAllowanceRow, v) - truth(is_live));

    const Mask moves = hn::Or(is_sound, is_forced);
    const Mask fires = hn::And(moves, aims_at_jump);
    const Vector total = block.get(kTotalRow, v);
    block.set(kHazardRow, v, hn::IfThenElseZero(hn::Not(fires), hazard - taken(kHazard, used)));
    block.set(kPickRow, v,
              hn::IfThenElse(hn::And(fires, hn::IsFinite(total)),
                             uniform(block.get(kWordRow, v)) * total, splat(kInfinity)));
    const Vector bracket =
        hn::IfThenElse(moves, block.get(kBracketRow, v) - elapsed,
                       hn::IfThenElse(crosses, spanned, block.get(kBracketRow, v)));
    block.set(kBracketRow, v, hn::IfThenElseZero(hn::Not(fires), bracket));

    // After a miss, the next try stops short of the jump, and a later one aims at it from nearer.
    const Vector aim = hn::IfThenElse(aims_at_jump, splat(0.5), splat(0.9) * hazard / used);
    const Mask missed =
        hn::AndNot(moves, hn::Or(overshoots, hn::And(aims_at_jump, error > splat(1))));
    adapt_step(v, first_guess, error, hn::IfThenElse(missed, aim, splat(kInfinity)));
  }

  HWY_INLINE void adapt_step(std::size_t v, Vector tried, Vector error, Vector max_factor) const {
    // These are the usual values, but a fourth root stands in for the fifth.
    constexpr double kSafety = 0.9;
    constexpr double kMaxChange = 5;
    const Vector wanted = hn::Min(splat(kSafety) / hn::Sqrt(hn::Sqrt(error)), max_factor);
    const Vector factor = hn::Min(hn::Max(wanted, splat(1 / kMaxChange)), splat(kMaxChange));
    // A step that a jump has cut short is no reason to shorten the next.
    const Vector next = hn::IfThenElse(factor < splat(1), tried * factor,
                                       hn::Max(tried * factor, block.get(kTrialStepRow, v)));
    block.set(kTrialStepRow, v,
              hn::Max(hn::Min(next, splat(interval.longest_flow_step)), resolution()));
  }
};

void drain_flow(const FlowPlan& plan, const Interval& interval, LanePool& pool) {
  drain<FlowStepper>(plan, interval, pool);
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jumpctl::core {

HWY_EXPORT(drain_flow);

void run_flow(const FlowPlan& plan, const Interval& interval, LanePool& pool) {
  HWY_DYNAMIC_DISPATCH(drain_flow)(plan, interval, pool);
}

}  // namespace jumpctl::core
#endif
