// Judges from a few samples whether a step may hide a crossing of a threshold. The flow kernel and
// the limit ODE use the same rule.
#pragma once

namespace jumpctl::core::threshold_course {

// A threshold's distance is sampled within the step, and its bend is the largest gap between those
// samples and the chord. The step hides nothing if any one of three conditions holds.

/// The distance is monotone if its change is this many times its bend. For a parabola 4 would do.
inline constexpr double kChangePerBend = 8;
/// It stays on one side if both ends are this many times its bend away.
inline constexpr double kClearancePerBend = 3;
/// Less than this share of the compared values is the integrator's own noise.
inline constexpr double kNoiseShare = 1e-5;

}  // namespace jumpctl::core::threshold_course
