// A log of format 1 has the costs of control sequences, but not the sequences. They are found by
// retracing each choice that release 0.1.0 made from those costs, with no simulation.
//
// This is part of a stored format. It repeats that release's logic on purpose, and must stay as it
// is when solve/open_loop changes.
#pragma once

#include "io/checkpoint/format_1_log.hpp"
#include "solve/method.hpp"
#include "solve/open_loop/ranking.hpp"

namespace jumpctl::core {

/// A ranking is missing if the run had not finished it.
struct Format1Rankings {
  std::optional<Ranking> ode;
  std::optional<Ranking> open_loop;
};

Format1Rankings replay_rankings(Format1Log log, const Problem& problem, Method method);

}  // namespace jumpctl::core
