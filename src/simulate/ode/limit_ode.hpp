// The deterministic process that the jump process approaches as N grows (Kurtz, J. Appl. Probab. 7,
// 49-58, 1970), kept in counts. docs/theory/limit-ode.md derives it.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "model/timeline.hpp"
#include "simulate/ode/vector_field.hpp"

namespace jumpctl::core {

struct OdePoint {
  std::vector<double> counts;
  double cost = 0;  ///< The discounted cost of the stages completed.
};

struct OdePath {
  std::vector<double> times;
  std::vector<double> counts;       ///< There is a row for each time.
  std::vector<Decision> decisions;  ///< The one that led up to each time.
};

/// Throws InputError if a rate or cost is at fault along the solution, or if there is none.
class LimitOde {
 public:
  /// The fine tolerance gives the seven digits of a reported cost. A time course needs about five,
  /// and so fewer steps. A search needs only a rough guide.
  static constexpr double kFine = 2e-10;
  static constexpr double kMedium = 1e-8;
  static constexpr double kCoarse = 1e-6;

  using DecisionChoice = std::function<Decision(std::size_t stage, State counts)>;

  /// `problem` must outlive this.
  explicit LimitOde(const Problem& problem, double tolerance = kFine);

  [[nodiscard]] OdePoint start() const;
  /// A constraint that forbids the `wish` at the nearest whole counts has it substituted.
  void run_stage(OdePoint& point, DecisionRef wish, std::size_t stage) const;

  /// Returns the solution at `times`, which must rise and lie within the horizon.
  [[nodiscard]] OdePath trace(const DecisionChoice& choose, std::vector<double> times) const;
  /// The same for a fixed sequence, at evenly spaced times within each stage.
  [[nodiscard]] OdePath trace(const Sequence& controls, std::size_t points_per_stage) const;

  /// Returns the change of each count per unit time, in a state within bounds.
  [[nodiscard]] std::vector<double> drift(std::size_t control, State state, double time) const;

 private:
  [[nodiscard]] Decision allowed(DecisionRef wish, std::size_t stage, State counts) const;
  /// Returns the integral of the running cost. Fills in the times of `path` that the stage covers.
  double advance(std::vector<double>& counts, const Decision& decision, std::size_t stage,
                 OdePath& path) const;

  const Problem& problem_;
  double tolerance_;
  std::map<std::size_t, std::vector<VectorField>> fields_;  ///< By epoch, then listed decision.
};

}  // namespace jumpctl::core
