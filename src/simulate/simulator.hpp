// Simulates batches of paths on the vector kernels, by the SSA or by tau-leaping. A leaping path
// falls back on the SSA wherever a leap would be too short. See docs/theory/simulators.md.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <vector>

#include "model/timeline.hpp"
#include "simulate/kernels/sparse_ssa.hpp"
#include "simulate/paths.hpp"

namespace jumpctl::core {

enum class SimulatorKind : std::uint8_t { Ssa, Tau };

inline std::string_view name_of(SimulatorKind kind) {
  return kind == SimulatorKind::Ssa ? "ssa" : "tau";
}

using Members = std::span<const PathIndex>;

/// A path's result depends on its key, its state and the controls, and not on the rest of its
/// batch. Throws InputError if a path meets a faulty rate or cost, or explodes.
class Simulator {
 public:
  /// `problem` must outlive the simulator. A leap could pass over a trigger, so a problem with
  /// state-triggered events gets the SSA, whatever the `kind`.
  Simulator(const Problem& problem, SimulatorKind kind);

  /// Takes paths through a whole stage, and adds its discounted cost to theirs.
  void run_stage(PathBatch& batch, Members members, std::size_t control, std::size_t stage) const;

  /// Adds the discounted terminal cost.
  void finish(PathBatch& batch, Members members) const;

  /// Simulates any interval on the paths' current random streams, and sets `running` to the
  /// integral of each one's running cost.
  void advance(PathBatch& batch, Members members, std::size_t control, double from,
               double to) const;

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] SimulatorKind kind() const { return kind_; }

  /// The kernel that runs the SSA under control 0: the name of an instruction set, or "sparse".
  [[nodiscard]] std::string kernel() const {
    return plans_.begin()->second.front().sparse ? "sparse" : vector_target();
  }

 private:
  struct Plans {
    SsaPlan ssa;
    std::optional<SparsePlan> sparse;
    std::optional<LeapPlan> leaping;
  };

  void run_sub_interval(PathBatch& batch, Members members, std::size_t control,
                        const SubInterval& interval) const;
  [[noreturn]] void explain_fault(const PathBatch& batch, PathIndex index, std::size_t control,
                                  const SubInterval& interval) const;

  const Problem& problem_;
  SimulatorKind kind_;
  std::map<std::size_t, std::vector<Plans>> plans_;  ///< By epoch, then control.
};

}  // namespace jumpctl::core
