// Simulates batches of paths on the vector kernels, by the SSA or by tau-leaping. A leaping path
// falls back on the SSA wherever a leap would be too short. See docs/theory/simulators.md.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "model/decision_search.hpp"
#include "model/limits.hpp"
#include "model/timeline.hpp"
#include "simulate/kernels/sparse_ssa.hpp"
#include "simulate/paths.hpp"
#include "simulate/stepping.hpp"

namespace jumpctl::core {

using Members = std::span<const PathIndex>;

/// A path has taken more steps in one stage than it may.
class StepLimit : public InputError {
 public:
  StepLimit(const std::string& message, PathIndex which, double when)
      : InputError(message), path(which), time(when) {}

  PathIndex path;
  double time;
};

/// Whether `Simulator::run_stage` has ended the path because a population passed its limit.
inline bool has_exploded(const Path& path) { return path.cost >= limits::kExplosionCost / 2; }

/// A path's result depends on its key, its state and its decisions, and not on the rest of its
/// batch. Throws InputError if a path meets a faulty rate or cost, or takes too many steps.
class Simulator {
 public:
  /// `problem` must outlive the simulator. A problem that forbids leaps gets the SSA, whatever the
  /// `stepping`.
  Simulator(const Problem& problem, const Stepping& stepping);
  Simulator(const Problem& problem, SimulatorKind kind) : Simulator(problem, {problem, kind}) {}

  /// Gives each path the decision `wish(path)`, or its substitute where a constraint forbids that.
  template <typename Wish>
  void decide(PathBatch& batch, Members members, std::size_t stage, const Wish& wish) const {
    Substitution substitution(problem_);
    for (const PathIndex i : members) {
      if (!has_exploded(batch[i]))
        batch.set_decision(i,
                           problem_.resolve(substitution.require(wish(i), stage, batch.state(i))));
    }
  }

  /// Takes paths through a whole stage under their decisions, and adds its discounted cost to
  /// theirs. A path that explodes stays where it is from then on, at the cost
  /// `limits::kExplosionCost`.
  void run_stage(PathBatch& batch, Members members, std::size_t stage) const;
  /// The same, with one `wish` for all.
  void run_stage(PathBatch& batch, Members members, DecisionRef wish, std::size_t stage) const;

  /// Adds the discounted terminal cost.
  void finish(PathBatch& batch, Members members) const;

  // These four make up `run_stage`, for callers that look at the paths within a stage.

  /// Opens the stage's random streams, and starts counting its steps.
  static void begin_stage(PathBatch& batch, Members members, std::size_t stage);
  void pay_stage_cost(PathBatch& batch, Members members, std::size_t stage) const;
  void apply_impulses(PathBatch& batch, Members members, std::size_t stage) const;
  /// Simulates a part of `stage`, and adds its discounted running cost.
  void advance(PathBatch& batch, Members members, std::size_t stage, double from, double to) const;

  /// Throws Explosion if any path has exploded.
  void refuse_explosions(const PathBatch& batch) const;

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Stepping& stepping() const { return stepping_; }
  [[nodiscard]] SimulatorKind kind() const { return stepping_.kind(); }

  /// The kernel that runs the SSA under control 0: the name of an instruction set, or "sparse".
  [[nodiscard]] std::string kernel() const {
    return plans_.begin()->second.front().sparse ? "sparse" : vector_target();
  }

  /// About how many nanoseconds an event takes under control 0.
  [[nodiscard]] double event_price() const {
    const Plans& plans = plans_.begin()->second.front();
    if (!plans.ssa) return flow_price(plans.flow.value());
    return plans.sparse ? plans.sparse->price : dense_price(*plans.ssa);
  }

 private:
  struct Plans {
    std::optional<SsaPlan> ssa;
    std::optional<FlowPlan> flow;  ///< For wherever there is no `ssa`, or it has no bounds.
    std::optional<SparsePlan> sparse;
    std::optional<LeapPlan> leaping;
  };
  /// A sub-interval, and what holds throughout it.
  struct Segment {
    std::size_t control;
    std::size_t stage;
    SubInterval interval;
    double shortest_piece;  ///< The interval may span several that soft cuts part.
  };

  [[nodiscard]] Interval window_of(const Segment& segment) const;
  [[nodiscard]] Scope parameters_of(std::size_t control, const SubInterval& interval) const;
  void run_pieces(PathBatch& batch, std::vector<PathIndex> paths, std::size_t control,
                  std::size_t stage, std::span<const SubInterval> pieces) const;
  template <typename Kernel>
  void run_burst(PathBatch& batch, Members paths, const Segment& segment, double burst,
                 double Path::*tally, const Kernel& kernel) const;
  void run_segment(PathBatch& batch, std::vector<PathIndex> pending, const Segment& segment) const;
  void check_pace(PathBatch& batch, PathIndex index, const Segment& segment) const;
  void check_steps(const PathBatch& batch, PathIndex index, const Segment& segment) const;
  [[noreturn]] void explain_fault(const PathBatch& batch, PathIndex index,
                                  const Segment& segment) const;

  const Problem& problem_;
  Stepping stepping_;
  std::map<std::size_t, std::vector<Plans>> plans_;  ///< By epoch, then control.
};

}  // namespace jumpctl::core
