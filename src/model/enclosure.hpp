// Interval arithmetic on expressions (Moore, Interval Analysis, 1966): a range that holds every
// value that an expression takes while its counts and the time stay within given ranges.
#pragma once

#include <span>
#include <vector>

#include "model/expression.hpp"

namespace jumpctl::core {

/// Both ends are included, and may be infinite. They are rounded to nearest, and not outward.
struct Enclosure {
  double low = 0;
  double high = 0;
};

/// What `Scope` is for one state and time.
struct Region {
  std::vector<Enclosure> counts;
  std::span<const double> parameters;
  double size = 1;
  Enclosure time;
  std::vector<Enclosure> inputs;
};

/// The region of one point.
Region region_of(const Scope& scope);

/// Returns an enclosure for each node, the last being the whole expression's.
std::vector<Enclosure> enclose_nodes(const Expression& expression, const Region& region);

/// Encloses the expression more tightly, by subdividing the region where its extremes may lie. The
/// counts must have finite ranges.
Enclosure enclose_tightly(const Expression& expression, const Region& region);

}  // namespace jumpctl::core
