// Where and when paths leave a truncation under a policy, and what they cost from there on.
#pragma once

#include <map>

#include "policy/policy.hpp"
#include "solve/evaluation/splitting.hpp"
#include "solve/exact/truncation.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {

/// The control of each of a rank's own states, for each stage or for all alike.
using Decisions = std::vector<std::vector<std::uint32_t>>;

/// A policy that draws each decision from one of several, or else at random.
struct Mixture {
  std::vector<std::pair<const Decisions*, double>> parts;
  Numbers random;  ///< The probability of each control beside those of the parts. It may be empty.
};

/// On an infinite horizon all exits belong to stage 0, and their probabilities are discounted like
/// costs.
struct Exits {
  double probability = 0;
  Numbers by_stage;
  Numbers by_control;
  std::map<std::vector<double>, double> by_state;
  std::vector<Entry> sample;  ///< Independent draws from the exits, if there are any.
};

/// Solves the forward equation from the start. The exits' times are resolved to about the share
/// 1 / `slices` of the horizon, or to a stage if that is shorter.
Exits find_exits(Truncation& truncation, const Mixture& policy, std::size_t slices);

/// The mean cost of the sampled exits from there on, simulated under `policy`. It is infinite if a
/// path explodes, or if an infinite horizon's cost does not fade outside the set.
Moments continue_exits(const Run& run, const Exits& exits, const Policy& policy);

/// The mean amount by which those costs pass `ceiling`, over replicas of splitting.
Moments rare_exit_costs(const Run& run, const Exits& exits, const Policy& policy, double ceiling);

/// The controls, each with a species, under which a sampled exit explodes within its stage.
std::set<std::pair<std::size_t, std::size_t>> find_explosions(const Run& run, const Exits& exits);

}  // namespace jumpctl::core
