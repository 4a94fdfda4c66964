// The least and the most that any path can cost from a stage on, by interval arithmetic.
#pragma once

#include "model/enclosure.hpp"
#include "model/problem.hpp"

namespace jumpctl::core {

/// The counts that each species can reach, by its own bounds and by totals that never rise.
std::vector<Enclosure> count_ranges(const Problem& problem);

/// The values of a `cost` under any decision, at any time and within the `counts`, which are cut at
/// the limit of all counts.
Enclosure enclose_cost(const Problem& problem, const Expression& cost,
                       std::vector<Enclosure> counts);

class CostRange {
 public:
  /// For the whole process. A cost that keeps falling or rising with a count that has no bound has
  /// an infinite floor or ceiling.
  explicit CostRange(const Problem& problem);
  /// For paths that stay within `counts`.
  CostRange(const Problem& problem, const std::vector<Enclosure>& counts);

  /// The discounted cost of the whole horizon.
  [[nodiscard]] Enclosure total() const { return from_stage_.front(); }
  /// The discounted cost from any moment within `stage` on, with its stage cost already paid. On an
  /// infinite horizon the stage must be 0.
  [[nodiscard]] Enclosure from_within(std::size_t stage) const { return from_within_[stage]; }

 private:
  struct Parts {
    Enclosure running;
    Enclosure stage;
    Enclosure terminal;
  };

  static Parts enclose_costs(const Problem& problem, std::vector<Enclosure> counts, double cap);
  void accumulate(const Horizon& horizon, const Parts& costs);

  std::vector<Enclosure> from_stage_;
  std::vector<Enclosure> from_within_;
};

}  // namespace jumpctl::core
