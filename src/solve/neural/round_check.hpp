// Tries a round's policy on paths that no training has seen. Every round gets the same random
// numbers, so two rounds are compared path by path.
#pragma once

#include "policy/policy.hpp"
#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct RoundCheck {
  Numbers costs;  ///< By path.
  /// For each table, how far the paths' mean cost-to-go lies above the network's value.
  Numbers shortfalls;

  [[nodiscard]] Moments cost() const;
  /// How much more this round's paths cost than those of the `other`.
  [[nodiscard]] Moments loss_to(const RoundCheck& other) const;
};

/// Runs `blocks` times `kMinBatch` paths.
RoundCheck check_round(const Run& run, const Policy& policy, std::size_t blocks);

}  // namespace jumpctl::core
