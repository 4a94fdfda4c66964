#include "solve/exact/step_doubling.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

/// The finer result is kept, whose error is about a fifteenth of this.
constexpr double kStepTolerance = 1e-6;
/// A rate with a jump that no time cut has found never settles, but by then hardly matters.
constexpr int kMaxHalvings = 16;

// The error is relative to each value, or to a small share of the largest where that is more.
bool steps_agree(Communicator& comm, const Numbers& coarse, const Numbers& fine) {
  constexpr double kSmallShare = 1e-2;
  double largest = 0;
  for (const double value : fine) {
    if (value < limits::kMaxFiniteCost) largest = std::max(largest, std::fabs(value));
  }
  const double floor = kSmallShare * comm.maximum({largest}).front();
  double excess = 0;
  for (std::size_t i = 0; i < fine.size(); ++i) {
    if (fine[i] >= limits::kMaxFiniteCost) continue;
    excess = std::max(
        excess, std::fabs(coarse[i] - fine[i]) - kStepTolerance * (std::fabs(fine[i]) + floor));
  }
  return comm.maximum({excess}).front() == 0;
}

Numbers halve_step(Communicator& comm, const BackwardStep& step, double from, double to,
                   const Numbers& at_end, const Numbers& coarse, int halvings) {
  const double middle = (from + to) / 2;
  Numbers at_middle = step(middle, to, at_end);
  Numbers fine = step(from, middle, at_middle);
  if (halvings == kMaxHalvings || steps_agree(comm, coarse, fine)) return fine;
  at_middle = halve_step(comm, step, middle, to, at_end, at_middle, halvings + 1);
  return halve_step(comm, step, from, middle, at_middle, step(from, middle, at_middle),
                    halvings + 1);
}

}  // namespace

Numbers integrate_by_doubling(Communicator& comm, const BackwardStep& step, double from, double to,
                              const Numbers& at_end) {
  return halve_step(comm, step, from, to, at_end, step(from, to, at_end), 0);
}

}  // namespace jumpctl::core
