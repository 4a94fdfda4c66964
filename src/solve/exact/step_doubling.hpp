// Carries a vector backward through time with steps that are halved until halving changes little.
#pragma once

#include <functional>

#include "solve/run.hpp"

namespace jumpctl::core {

/// Takes the values at `to` back to `from` by one step of a method of order 4.
using BackwardStep = std::function<Numbers(double from, double to, Numbers at_end)>;

/// Every rank must call this, each with its own part of the values.
Numbers integrate_by_doubling(Communicator& comm, const BackwardStep& step, double from, double to,
                              const Numbers& at_end);

}  // namespace jumpctl::core
