// One stage of backward induction on a box: the Bellman equation, with its expectations computed by
// uniformization and so without sampling error.
#pragma once

#include "policy/policy.hpp"
#include "solve/exact/uniformizer.hpp"

namespace jumpctl::core {

class BoxStages {
 public:
  /// `box` must outlive this.
  BoxStages(const Run& run, const BoxStates& box) : run_(run), box_(box), uniformizer_(run, box) {}

  /// The discounted terminal cost of each state.
  [[nodiscard]] Numbers terminal_costs() const;

  /// Each state's Q-value under `control`, given the `cost_to_go` at the stage's end.
  [[nodiscard]] Numbers q_of(std::size_t stage, std::size_t control,
                             const Numbers& cost_to_go) const;
  [[nodiscard]] QValues backup(std::size_t stage, const Numbers& cost_to_go) const;

  /// The probability that a path from the start, under `policy`, tries to jump out of the box. On
  /// an infinite horizon each stage's probability is discounted like its cost.
  [[nodiscard]] double exit_probability(const Policy& policy) const;

 private:
  [[nodiscard]] Numbers tabulate(const std::function<double(State)>& function) const;
  /// Carries `cost_to_go` back from a stage's end to its start, with `over_interval` and the timed
  /// events.
  [[nodiscard]] Numbers carry_back(
      std::size_t stage, std::size_t control, Numbers cost_to_go, Boundary boundary,
      const std::function<Numbers(const SubInterval&, Numbers)>& over_interval) const;
  [[nodiscard]] Numbers integrate_sub_interval(const SubInterval& interval, std::size_t control,
                                               double weight, Numbers cost_to_go) const;

  const Run& run_;
  const BoxStates& box_;
  Uniformizer uniformizer_;
};

}  // namespace jumpctl::core
