#include "solve/long_run/extent.hpp"

#include "model/target.hpp"
#include "model/useful_options.hpp"
#include "policy/state_index.hpp"

namespace jumpctl::core {
namespace {

class RandomWalk {
 public:
  explicit RandomWalk(const Run& run)
      : generator_(run.problem),
        useful_(generator_, Rivals::All),
        stream_(open_stream({.seed = run.seed, .purpose = Purpose::PilotStates}, 0)) {
    generator_.enter(run.problem.start(), site_);
  }

  /// A walk that has ended starts again.
  State jump() {
    const Problem& problem = generator_.problem();
    double total = 0;
    std::size_t chosen = 0;
    for (std::size_t group = 0; group < generator_.groups().size(); ++group) {
      for (const auto& [reaction, formula] : generator_.exits(draw_option(group))) {
        total += site_.values[formula];
        if (total * unit_interval(next_word(stream_)) < site_.values[formula]) chosen = reaction;
      }
    }
    if (total > 0) generator_.fire(chosen, site_);
    if (total == 0 || is_at_target(problem, site_.state)) generator_.enter(problem.start(), site_);
    return site_.state;
  }

 private:
  std::size_t draw_option(std::size_t group) {
    const std::span<const std::size_t> options = useful_.find(group, site_);
    return generator_.first_option(group) + options[draw_below(options.size(), stream_)];
  }

  LocalGenerator generator_;
  UsefulOptions useful_;
  Stream stream_;
  Site site_;
};

}  // namespace

bool outgrows_tables(const Run& run) {
  constexpr std::size_t kFewSpecies = 3;
  constexpr std::size_t kMaxJumps = 200'000;
  constexpr std::size_t kMaxCounts = 2'000'000;
  // A box that settles is several times as large as what such a walk spans.
  constexpr double kMaxCells = 300'000;
  constexpr double kMaxNewShare = 0.02;
  if (run.species() <= kFewSpecies) return false;
  const std::size_t half = std::min(kMaxJumps, kMaxCounts / run.species()) / 2;
  RandomWalk walk(run);
  StateIndex seen(run.species());
  Numbers low = run.problem.start();
  Numbers high = low;
  std::size_t at_half = 0;
  for (std::size_t jump = 0; jump < 2 * half; ++jump) {
    if (jump == half) at_half = seen.size();
    const State state = walk.jump();
    seen.number_of(state);
    for (std::size_t s = 0; s < state.size(); ++s) {
      low[s] = std::min(low[s], state[s]);
      high[s] = std::max(high[s], state[s]);
    }
  }
  double cells = 1;
  for (std::size_t s = 0; s < low.size(); ++s) cells *= high[s] - low[s] + 1;
  return cells > kMaxCells &&
         static_cast<double>(seen.size() - at_half) > kMaxNewShare * static_cast<double>(half);
}

}  // namespace jumpctl::core
