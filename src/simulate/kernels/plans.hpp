// What the kernels execute: a network under one control and in one epoch, compiled for one
// algorithm.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "simulate/kernels/jump_code.hpp"
#include "simulate/kernels/rows.hpp"
#include "simulate/vm/program.hpp"

namespace jumpctl::core {

/// How a leap changes one species: a sum of amounts, each times a row of firings.
struct SpeciesUpdate {
  struct Term {
    Row row = 0;
    double amount = 0;
  };
  Row species = 0;
  std::vector<Term> terms;
};

struct SsaPlan {
  Memory memory;
  bool cost_uses_time = false;
  bool watches_triggers = false;
  Program rates;  ///< The cumulative propensities, kTotalRow, and kSignatureRow if it watches.
  Program cost;   ///< kCostRow.
  JumpCode jump;
};

struct LeapPlan {
  Memory memory;
  bool cost_uses_time = false;
  std::size_t species = 0;
  std::size_t channels = 0;

  Row first_rate = 0;     ///< Each channel's rate in the first half of a leap; 0 if it is critical.
  Row second_rate = 0;    ///< And in the second half.
  Row mean = 0;           ///< Of the Poisson draw in hand.
  Row firings = 0;        ///< Each channel's Poisson draw.
  Row saved_species = 0;  ///< The state before the leap.
  Row pace = 0;           ///< One over the longest accurate leap.
  Row critical_total = 0;
  Row mean_cost = 0;  ///< The running cost over the leap.
  Row valid = 0;      ///< Whether the state is in bounds, with sound rates.

  Program prepare;   ///< At the start: first rates, pace, critical rates and kTotalRow.
  Program midpoint;  ///< Second rates, and valid.
  Program cost;      ///< kCostRow.
  Program finish;    ///< Valid.
  std::vector<SpeciesUpdate> leap;
  JumpCode critical_jump;
};

SsaPlan plan_ssa(const Problem& problem, std::size_t control, double time);
LeapPlan plan_leaping(const Problem& problem, std::size_t control, double time);

/// Whether a propensity jumps as a count changes. Step selection cannot see such a jump coming.
bool has_discontinuous_rates(const Problem& problem);

}  // namespace jumpctl::core
