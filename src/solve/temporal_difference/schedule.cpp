#include "solve/temporal_difference/schedule.hpp"

#include <algorithm>
#include <cmath>

namespace jumpctl::core {
namespace {

double between(double first, double last, double share) {
  return first * std::pow(last / first, std::min(share, 1.0));
}

std::size_t whole(double number) { return static_cast<std::size_t>(std::ceil(number)); }

}  // namespace

Schedule::Schedule(const Problem& problem)
    : own_discount_(problem.horizon.discount), has_target_(problem.horizon.target.has_value()) {
  constexpr std::size_t kFewSpecies = 24;
  constexpr double kTeams = 8;
  constexpr double kJumpsPerReaction = 16;
  constexpr double kMinJumps = 128;
  constexpr double kMaxJumps = 512;
  constexpr double kStepsPerRound = 400;
  constexpr double kRounds = 12;
  constexpr double kMinRounds = 4;
  const NeuralSettings& settings = problem.settings.neural;
  // More effort is split between more steps, which are serial, and more walkers, which are not.
  const double effort = problem.settings.solver.effort;
  const double breadth = std::sqrt(std::max(effort, 1.0));
  const double length = kRounds * effort / breadth;
  width = padded(settings.width.value_or(problem.species.size() <= kFewSpecies ? 64 : 96));
  jumps = whole(std::clamp(kJumpsPerReaction * static_cast<double>(problem.reactions.size()),
                           kMinJumps, kMaxJumps));
  teams = whole(settings.states ? static_cast<double>(*settings.states) /
                                      static_cast<double>(Walkers::kCount * jumps)
                                : kTeams * breadth);
  steps = whole(kStepsPerRound * std::min(length / kMinRounds, 1.0));
  rounds = settings.rounds.value_or(whole(std::max(length, kMinRounds)));
  const DecisionGroups groups(problem);
  for (std::size_t group = 0; group < groups.size(); ++group)
    deciding_groups_ += groups[group].options.size() > 1 ? 1 : 0;
}

Regime Schedule::regime(const ProcessScales& scales, double done) const {
  constexpr double kFirstHorizon = 20;
  // What takes longer than this share of a walker's whole time is seen too seldom to be learnt.
  constexpr double kLongestShare = 0.05;
  constexpr double kRestartShare = 0.3;
  constexpr double kFirstTemperature = 1.4;
  constexpr double kLastTemperature = 0.14;
  constexpr double kGrowthShare = 0.5;
  constexpr double kFirstCuriosity = 0.03;
  constexpr double kLastCuriosity = 0.001;
  const double longest = kLongestShare * static_cast<double>(rounds * steps * jumps) * scales.event;
  double horizon =
      between(std::min(kFirstHorizon * scales.reaction, longest), longest, done / kGrowthShare);
  // A horizon far beyond the relaxation time changes no decision, and only makes the values larger.
  if (!has_target_) horizon = std::min(horizon, std::sqrt(scales.relaxation * longest));
  const double discount = std::max(1 / horizon, own_discount_);
  return {between(kFirstTemperature, kLastTemperature, done) * scales.cost /
              std::sqrt(std::max(deciding_groups_, 1.0)),
          discount, kRestartShare * discount, std::sqrt(scales.reaction * scales.relaxation),
          between(kFirstCuriosity, kLastCuriosity, done)};
}

// While the steps are long, the errors of the drifts can be many times the temperature, and a
// walker that idles by mistake leaves the states that the network knows.
double Schedule::margin(const Regime& regime, bool idling_pays, double done) {
  constexpr double kWide = 50;
  constexpr double kNarrow = 4;
  return between(idling_pays ? kNarrow : kWide, idling_pays ? 1 : 2, done) * regime.temperature;
}

double Schedule::learning_rate(double done) {
  constexpr double kRate = 0.005;
  constexpr double kFallingShare = 0.7;
  constexpr double kLastShare = 0.01;
  return kRate * std::min((1 - done) / kFallingShare + kLastShare, 1.0);
}

}  // namespace jumpctl::core
