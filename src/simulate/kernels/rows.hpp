// The rows that mean the same in every kernel. The species follow them, then each plan's own rows.
#pragma once

#include "simulate/vm/program.hpp"

namespace jumpctl::core {

/// The SSA takes this many events between visits to its streams and looks at its lanes.
inline constexpr Row kEventsPerRound = 4;

enum : Row {
  kStreamRow = 0,  ///< The four words of the random stream.
  kLeftRow = 4,    ///< Time to the end of the interval; 0 in an idle lane.
  kRunningRow,     ///< The integral of the running cost so far.
  kAllowanceRow,   ///< Steps until the path must pause.
  kFiringsRow,     ///< The events that leaps have stood for.
  kStepRow,        ///< The length of this step.
  kPickRow,        ///< Selects the channel that fires; infinite if none does.
  kEarlyTimeRow,   ///< Two times within this step, for a cost that depends on time.
  kLateTimeRow,
  kTotalRow,           ///< The total propensity; not finite if any propensity is at fault.
  kCostRow,            ///< The running cost over this step.
  kSignatureRow,       ///< Of the events' triggers.
  kFirstSignatureRow,  ///< What that was when the path took its lane; negative until it is known.
  kHeldRow,            ///< The time left of a path that has halted for an event.
  kWordRow,            ///< A random word for each event of a round.
  kWaitRow = kWordRow + kEventsPerRound,  ///< And an exponential variate.
  kFirstSpeciesRow = kWaitRow + kEventsPerRound,
};

inline Row species_row(std::size_t species) { return kFirstSpeciesRow + static_cast<Row>(species); }

}  // namespace jumpctl::core
