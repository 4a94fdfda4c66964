// Tells in a fraction of a second whether a long run has far too many states for a table.
#pragma once

#include "solve/run.hpp"

namespace jumpctl::core {

/// It has if a short walk under random decisions spans a large box, and still keeps meeting new
/// states at its end. The problem must decide at jumps, and have no events.
bool outgrows_tables(const Run& run);

}  // namespace jumpctl::core
