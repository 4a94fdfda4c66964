// The deterministic process that the jump process approaches as N grows, kept in counts.
#pragma once

#include <vector>

#include "model/timeline.hpp"
#include "simulate/integrator.hpp"

namespace jumpctl::core {

struct OdePoint {
  std::vector<double> counts;
  double cost = 0;  ///< Of the stages completed, discounted.
};

/// A solution at evenly spaced times within each stage.
struct OdePath {
  std::vector<double> times;
  std::vector<double> counts;  ///< A row for each time.
};

/// Throws InputError if a rate or cost is at fault along the solution, or if it explodes.
class LimitOde {
 public:
  /// Tolerances: for costs that are reported, and for those that only guide a search.
  static constexpr double kFine = 2e-10;
  static constexpr double kCoarse = 1e-6;

  /// `problem` must outlive this.
  explicit LimitOde(const Problem& problem, double tolerance = kFine);

  [[nodiscard]] OdePoint start() const;
  void run_stage(OdePoint& point, std::size_t control, std::size_t stage) const;

  [[nodiscard]] OdePath trace(const Sequence& controls, std::size_t points_per_stage) const;

  /// The change of each count per unit time, in a state within bounds.
  void drift(const Scope& scope, std::span<double> slope) const;

 private:
  /// Returns the integral of the running cost.
  double advance(std::vector<double>& counts, std::size_t control, double from, double to) const;
  double run_sub_interval(std::vector<double>& counts, std::size_t control,
                          const SubInterval& interval) const;
  /// `y` is the counts, then the cost. `see` gets it after each step, and may throw.
  void flow(std::vector<double>& y, std::size_t control, const SubInterval& interval,
            const StepCheck& see) const;
  [[nodiscard]] double flux(std::size_t index, const Scope& scope) const;
  void clamp(std::span<double> counts) const;
  void check(State state, std::size_t control, const SubInterval& interval, double time) const;

  const Problem& problem_;
  double tolerance_;
  std::vector<double> scaling_;  ///< Of each reaction.
};

}  // namespace jumpctl::core
