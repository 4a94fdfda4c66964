// One stage of backward induction on a box, without sampling error.
#pragma once

#include "policy/policy.hpp"
#include "solve/exact/uniformizer.hpp"

namespace jumpctl::core {

class BoxStages {
 public:
  /// `box` must outlive this.
  BoxStages(const Run& run, const BoxStates& box) : run_(run), box_(box), uniformizer_(run, box) {}

  /// The discounted terminal cost of each state.
  [[nodiscard]] Numbers terminal_worth() const;

  /// `worth` is what each state is worth at the stage's end.
  [[nodiscard]] Numbers q_of(std::size_t stage, std::size_t control, const Numbers& worth) const;
  [[nodiscard]] QValues backup(std::size_t stage, const Numbers& worth) const;

  /// The chance that a path from the start, under `policy`, tries to jump out of the box. On an
  /// infinite horizon each stage's chance is discounted like its cost.
  [[nodiscard]] double edge_probability(const Policy& policy) const;

 private:
  [[nodiscard]] Numbers tabulate(const std::function<double(State)>& function) const;
  /// Carries `worth` back from a stage's end to its start, with `over_leg` and the timed events.
  [[nodiscard]] Numbers carry_back(
      std::size_t stage, std::size_t control, Numbers worth, Edge edge,
      const std::function<Numbers(const Leg&, Numbers)>& over_leg) const;
  [[nodiscard]] Numbers run_through(const Leg& leg, std::size_t control, double weight,
                                    Numbers worth) const;

  const Run& run_;
  const BoxStates& box_;
  Uniformizer uniformizer_;
};

}  // namespace jumpctl::core
