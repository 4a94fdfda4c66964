// A series of ever larger truncations of one problem, and their bounds. Each computation here is a
// step of the run.
#pragma once

#include <memory>

#include "solve/box/lattice.hpp"
#include "solve/exact/bounds.hpp"

namespace jumpctl::core {

class Refinement {
 public:
  /// The states stay within `allowed`. Without `first` states, it takes some around the start.
  Refinement(const Run& run, Box allowed, std::shared_ptr<const StateSet> first, bool can_simulate);

  Truncation& truncation() { return *current_; }
  /// What ends the name of a step whose outcome holds on the current truncation alone.
  [[nodiscard]] std::string name() const;

  /// Without a floor, the lower bound only guides the growth.
  [[nodiscard]] bool has_floor() const { return range_.total().low > -kInfinity; }

  /// These two are computed once for each truncation, the first before the second.
  const LowerBound& lower();
  const UpperBound& upper(const Policy& policy, double tolerance);

  /// Returns the next truncation, with up to `factor` times the states. They are added where
  /// paths leave the set under a mixture of `policy`, the lower bound's policy and random controls.
  /// Returns nothing if no state that matters is allowed.
  std::unique_ptr<Truncation> propose(double factor, const Policy* policy);
  void adopt(std::unique_ptr<Truncation> next);

 private:
  TruncatedStates grow(double factor, const Policy* policy);

  const Run& run_;
  Box allowed_;
  bool can_simulate_;
  CostRange range_;
  std::size_t round_ = 0;
  std::unique_ptr<Truncation> current_;
  std::optional<LowerBound> lower_;
  std::optional<UpperBound> upper_;
};

}  // namespace jumpctl::core
