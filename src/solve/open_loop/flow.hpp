// The ODE and a fixed set of random paths both map a control sequence to a cost, stage by stage.
// Behind this interface, one ranking and one search serve both.
#pragma once

#include <span>

#include "simulate/ode/limit_ode.hpp"
#include "solve/monte_carlo/moments.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// The state of some paths after some stages: for each path its counts, then its cost so far.
using Ensemble = Numbers;

class Flow {
 public:
  explicit Flow(const Problem& problem) : problem_(problem) {}
  virtual ~Flow() = default;

  [[nodiscard]] virtual Ensemble start(Range samples) const = 0;
  virtual void run_stage(Ensemble& ensemble, Range samples, std::size_t control,
                         std::size_t stage) const = 0;

  /// The paths' whole costs, once they have run every stage.
  [[nodiscard]] Moments final_cost(std::span<const double> ensemble) const;
  /// Their mean cost if the horizon ended here, leaving out a terminal cost that is not finite.
  [[nodiscard]] double provisional_cost(std::span<const double> ensemble) const;
  [[nodiscard]] std::vector<double> mean_state(std::span<const double> ensemble) const;
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] std::size_t row_length() const { return problem_.species.size() + 1; }

 private:
  const Problem& problem_;
};

/// The limit ODE is deterministic, so its ensemble is one path whatever the samples.
class OdeFlow final : public Flow {
 public:
  OdeFlow(const Problem& problem, double tolerance) : Flow(problem), ode_(problem, tolerance) {}

  [[nodiscard]] Ensemble start(Range samples) const override;
  void run_stage(Ensemble& ensemble, Range samples, std::size_t control,
                 std::size_t stage) const override;

 private:
  LimitOde ode_;
};

/// The jump process, with common random numbers for all sequences.
class SampledFlow final : public Flow {
 public:
  /// Flows of another `purpose` or `round` are independent.
  SampledFlow(const Run& run, Purpose purpose, std::uint64_t round)
      : Flow(run.problem), simulator_(run.simulator), key_{run.seed, purpose, round} {}

  [[nodiscard]] Ensemble start(Range samples) const override;
  void run_stage(Ensemble& ensemble, Range samples, std::size_t control,
                 std::size_t stage) const override;

 private:
  const Simulator& simulator_;
  StreamKey key_;
};

/// The cost of each sequence, over `samples` paths in blocks of `block`. Neighbours in the list
/// share the simulation of their common prefix, so it should be sorted.
std::vector<Moments> cost_sequences(Communicator& comm, const Flow& flow,
                                    const std::vector<Sequence>& sequences, std::size_t samples,
                                    std::size_t block);

}  // namespace jumpctl::core
