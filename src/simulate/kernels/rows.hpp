// The rows that mean the same in every kernel. The species follow them, then the inputs and the
// series, and then each plan's own rows.
#pragma once

#include "simulate/vm/program.hpp"

namespace jumpctl::core {

/// The SSA draws random numbers for this many events at once, and only then checks for stopped
/// lanes. That shares out the overhead, but a lane that ends early idles for the rest of the round.
inline constexpr Row kEventsPerRound = 4;

enum : Row {
  kStreamRow = 0,  ///< The four words of the random stream.
  kLeftRow = 4,    ///< Time to the end of the interval; 0 in an idle lane.
  kRunningRow,     ///< The integral of the running cost so far.
  kAllowanceRow,   ///< Steps until the path must pause.
  kFiringsRow,     ///< The expected number of events within the leaps.
  kStepRow,        ///< The length of this step.
  kPickRow,        ///< Selects the channel that fires; infinite if none does.
  kEarlyTimeRow,   ///< Two times within this step, for a cost that depends on time.
  kLateTimeRow,
  kTimeRow,            ///< The time for the rates, which stays just inside the sub-interval.
  kClockRow,           ///< The very time, for the triggers.
  kTotalRow,           ///< The total propensity; not finite if any propensity is at fault.
  kCostRow,            ///< The running cost over this step.
  kSignatureRow,       ///< The truth of each event's trigger, as bits.
  kFirstSignatureRow,  ///< Its value on entering the lane; negative until known.
  kHazardRow,     ///< What the integral of the total rate lacks of the next jump; 0 until drawn.
  kTrialStepRow,  ///< The step that the error of the last one suggests; 0 at first.
  kBracketRow,    ///< If positive, a threshold is crossed within this time.
  kHeldRow,       ///< The time left of a path that has halted for an event or a fault.
  kWordRow,       ///< A random word for each event of a round.
  kWaitRow = kWordRow + kEventsPerRound,  ///< An exponential variate for each, too.
  kFirstSpeciesRow = kWaitRow + kEventsPerRound,
};

inline Row species_row(std::size_t species) { return kFirstSpeciesRow + static_cast<Row>(species); }

}  // namespace jumpctl::core
