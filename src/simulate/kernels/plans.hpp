// What the kernels execute: a network under one control and in one epoch, compiled for one
// algorithm.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "simulate/kernels/jump_code.hpp"
#include "simulate/kernels/rows.hpp"
#include "simulate/stepping.hpp"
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

/// A part of a law that reads the time, and nothing in which lanes differ.
struct TimeTerm {
  Expression term;
  Row low = 0;  ///< Its least value in the sub-interval. The next row has its greatest.
};

struct SsaPlan {
  Memory memory;
  bool cost_uses_time = false;
  bool watches_triggers = false;
  Program rates;  ///< Writes the cumulative rates, kTotalRow and any kSignatureRow.
  Program cost;   ///< Writes kCostRow.
  JumpCode jump;

  // Where rates follow the time, `rates` leaves them out, and its kTotalRow is an upper bound.
  std::vector<TimeTerm> time_terms;
  Program thinned;  ///< Writes their cumulative rates at kTimeRow, up to `thinned_total`.
  Row thinned_total = 0;
  double thinned_rate = 0;  ///< About their sum in the starting state.
};

struct FlowPlan {
  static constexpr Row kStages = 7;
  static constexpr Row kOtherUnknowns = 3;  ///< Beside the variables.
  static constexpr Row kStepRows = 3;

  /// Something that flows meets a comparison, a kink or the centre of a bump where its distance is
  /// 0.
  struct Threshold {
    Row distance = 0;
    Row noise = 0;         ///< A share of the values whose difference that is.
    Row samples = 0;       ///< The distance at each stage.
    bool is_soft = false;  ///< Nothing jumps there, so it is located only down to the noise.
  };

  /// A step keeps a few rows about itself, the variables at its start, and all its slopes.
  static std::size_t scratch_rows(std::size_t variables) {
    return kStepRows + variables + (kOtherUnknowns + variables) * kStages;
  }

  Memory memory;
  bool watches_triggers = false;
  Row first_variable = 0;
  std::vector<double> scales;  ///< The usual size of each variable.
  Row slopes = 0;              ///< Each variable's derivative.
  Row sides = 0;               ///< It changes when something that flows makes a value jump.
  std::vector<Threshold> thresholds;
  Row scratch = 0;
  /// Writes the cumulative rates, kTotalRow, kCostRow, `slopes`, `sides`, the thresholds and any
  /// kSignatureRow.
  Program rates;
  JumpCode jump;
};

struct LeapPlan {
  Memory memory;
  LeapScheme scheme = LeapScheme::Plain;
  bool cost_uses_time = false;
  bool rates_follow_time = false;
  std::size_t species = 0;
  std::size_t channels = 0;

  /// Each channel's rate in the first half of a leap, or 0 if it is critical.
  Row first_rate = 0;
  Row second_rate = 0;    ///< The same for the second half.
  Row mean = 0;           ///< The mean of the current Poisson draw.
  Row firings = 0;        ///< Each channel's Poisson draw.
  Row saved_species = 0;  ///< The state before the leap.
  Row pace = 0;           ///< The reciprocal of the longest accurate leap.
  Row critical_total = 0;
  Row mean_cost = 0;  ///< The running cost over the leap.
  Row valid = 0;      ///< Whether the state is in bounds and its rates are finite.

  Program prepare;   ///< Writes the first rates, `pace`, the critical rates and kTotalRow.
  Program midpoint;  ///< Writes the second rates and `valid`.
  Program restart;   ///< Writes the first rates anew and `valid`, for `LeapScheme::Fine`.
  Program cost;      ///< Writes kCostRow.
  Program finish;    ///< Writes `valid` for the state after the leap.
  std::vector<SpeciesUpdate> leap;
  JumpCode critical_jump;
};

/// Returns nothing if the problem flows, or has a rate that follows the time without a bound.
std::optional<SsaPlan> plan_ssa(const Problem& problem, std::size_t control, double time);
FlowPlan plan_flow(const Problem& problem, std::size_t control, double time);
LeapPlan plan_leaping(const Problem& problem, std::size_t control, double time,
                      const Stepping& stepping);

/// Whether a propensity jumps as a count changes. Step selection cannot see such a jump coming.
bool has_discontinuous_rates(const Problem& problem);

}  // namespace jumpctl::core
