// The networks that a backup starts from.
#pragma once

#include "parallel/job.hpp"
#include "policy/network/stage_networks.hpp"

namespace jumpctl::core {

/// Centres and scales the features of these states, which come as rows of `species` counts.
Standardisation standardise(const Numbers& counts, std::size_t species,
                            std::span<const double> variable_spreads = {});

/// How widely each variable ranges over the states of all stages. It has no unit to go by.
Numbers spreads_of_variables(const Problem& problem, const std::vector<Numbers>& stages);

/// Networks with random hidden layers, which predict 0.
StageNetworks fresh_networks(const Factors& factors, Standardisation features, std::size_t width,
                             std::uint64_t seed);

/// Moves the networks to other `features`. Where the old and the new states overlap, the networks
/// keep their function. Where they lie apart, as at a large system size, the function moves along
/// with the states.
StageNetworks carry_over(StageNetworks networks, Standardisation features);

}  // namespace jumpctl::core
