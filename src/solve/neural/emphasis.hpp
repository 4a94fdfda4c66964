#pragma once

#include <span>

#include "parallel/job.hpp"

namespace jumpctl::core {

/// Returns each state's weight in a fit, from the `values` that were predicted for the states
/// before it. A state that costs far more than most has noisy returns and is seldom visited, and
/// with a full weight a few of those would decide the fit. The weights do not depend on the
/// returns, so they bias nothing. Their mean is 1.
Numbers emphasis_of(std::span<const double> values);

}  // namespace jumpctl::core
