// The search for control sequences, as release 0.1.0 made it, retraced from its log. Its constants
// are that release's, and are part of the stored format; see format_1_ranking.hpp.
#pragma once

#include <set>

#include "io/checkpoint/format_1_log.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {

/// The jobs of one ranking that have not been retraced yet.
struct Format1Phase {
  /// The log ends here, or does not go on as that release would have.
  struct Unfinished {};
  static constexpr std::size_t kMomentFields = 5;

  static void expect(bool holds) {
    if (!holds) throw Unfinished();
  }

  Format1Job next();
  /// Takes the next job as the costs of this many sequences. A job without units left no record.
  std::vector<Moments> next_costs(std::size_t sequences);

  std::deque<Format1Job> jobs;
};

/// Returns the sequences that went on to be ranked.
std::set<Sequence> replay_search(Format1Phase& phase, const Problem& problem, std::size_t width,
                                 const std::vector<Sequence>& hints);

}  // namespace jumpctl::core
