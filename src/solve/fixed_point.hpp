#pragma once

#include <functional>

#include "parallel/job.hpp"

namespace jumpctl::core {

/// Seeks x with `map(x)` = x, for an affine contraction, by one cycle of GMRES (Saad and Schultz,
/// SIAM J. Sci. Stat. Comput. 7, 856, 1986). Unlike repeated mapping, this is not slowed by a few
/// eigenvalues near 1. It stops when the residual at `guess` has shrunk by the factor `reduction`.
Numbers approach_fixed_point(const std::function<Numbers(const Numbers&)>& map, Numbers guess,
                             double reduction);

}  // namespace jumpctl::core
