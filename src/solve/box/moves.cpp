#include "solve/box/moves.hpp"

#include <algorithm>
#include <numbers>

namespace jumpctl::core {

double typical_propensity(const Problem& problem, const Reaction& reaction, std::size_t control,
                          State state, const SubInterval& interval) {
  if (!reaction.follows_time) return propensity(problem, reaction, control, state, interval.time);
  // Steps of the golden ratio do not fall in with any period.
  constexpr int kSamples = 5;
  double sum = 0;
  for (int i = 1; i <= kSamples; ++i) {
    const double time = std::lerp(interval.from, interval.to, std::fmod(i * std::numbers::phi, 1));
    sum += propensity(problem, reaction, control, state, time);
  }
  if (sum > 0) return sum / kSamples;
  // A pulse between the samples would fire about this often.
  constexpr double kHiddenShare = 1e-2;
  Region region = region_of(problem.scope(control, state, interval.time));
  region.time = interval.interior();
  const double highest = std::min(enclose_nodes(reaction.law, region).back().high, limits::kCount);
  return kHiddenShare * propensity_from(problem, reaction, state, std::max(highest, 0.0));
}

bool has_stages_alike(const Problem& problem) {
  const auto is_timed = [](const auto& item) { return item.value.uses(Op::Time); };
  return problem.epochs.size() == 1 && std::ranges::none_of(problem.constraints, is_timed) &&
         std::ranges::none_of(problem.impulse, is_timed);
}

Moves::Moves(const Problem& problem) : problem_(problem), intervals_(all_sub_intervals(problem)) {
  if (problem.impulse.empty()) return;
  const std::size_t stages = problem.horizon.stages();
  impulse_stages_ = has_stages_alike(problem) ? 1 : stages;
  impulses_per_stage_ = static_cast<double>(stages) / static_cast<double>(impulse_stages_);
}

}  // namespace jumpctl::core
