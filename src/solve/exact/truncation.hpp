// The process on a finite set of states, a stage at a time: costs are carried backward and
// distributions forward, without sampling error.
#pragma once

#include <functional>
#include <set>

#include "policy/stage_table.hpp"
#include "solve/exact/kolmogorov.hpp"

namespace jumpctl::core {

/// What defines a truncation.
struct TruncatedStates {
  std::shared_ptr<const StateSet> states;
  /// The controls, each with a species, under which that species has been seen to explode.
  std::set<std::pair<std::size_t, std::size_t>> explosions;
};

/// What a path pays on leaving the set, in place of all its later costs. Without a value, the
/// boundary is reflecting.
using ExitCost = std::optional<double>;

/// A state outside the set, and the probability of leaving for it.
struct Outflow {
  State target;
  double probability;
};

/// Takes the exits that happen at about one `time`.
using OutflowSink = std::function<void(double time, std::span<const Outflow>)>;

/// Every rank must make the same calls.
class Truncation {
 public:
  /// A stationary policy takes about this many backups where the chain mixes quickly.
  static constexpr std::size_t kUsualBackups = 40;

  Truncation(const Run& run, TruncatedStates definition);

  [[nodiscard]] const Run& run() const { return run_; }
  [[nodiscard]] const TruncatedStates& definition() const { return definition_; }
  [[nodiscard]] const StateSet& states() const { return *definition_.states; }
  [[nodiscard]] std::size_t start() const { return states().find(run_.problem.start()).value(); }
  /// Whether no move leaves the set.
  [[nodiscard]] bool is_closed() const;
  /// The estimated core seconds of one pass over every stage and control.
  double price_of_pass();
  /// How many ranks can share that work.
  std::size_t ranks_used();

  /// The discounted terminal cost of each state.
  [[nodiscard]] Numbers terminal_costs() const;

  /// Each state's Q-value under `control`, given the `cost_to_go` at the stage's end.
  Numbers q_of(std::size_t stage, std::size_t control, Numbers cost_to_go, ExitCost exit_cost);
  /// The same for every control. One that is forbidden costs `limits::kExplosionCost`, unless all
  /// are. So does one that can lead to an explosion, unless all the others can.
  QValues backup(std::size_t stage, const Numbers& cost_to_go, ExitCost exit_cost);

  /// Whether the constraints allow the control in each state.
  const std::vector<bool>& allowed(std::size_t stage, std::size_t control);

  /// Carries a distribution through a stage with an absorbing boundary. If there is a `sink`, it
  /// gets the exits of each of at least `slices` spans of time.
  Numbers carry_forward(std::size_t stage, std::size_t control, Numbers distribution,
                        std::size_t slices, const OutflowSink& sink);

  /// Returns the states of the set in which the stage can end, if it starts in a `marked` one.
  std::vector<bool> reach_forward(std::size_t stage, std::size_t control, std::vector<bool> marked);

 private:
  /// What holds under one control in one epoch.
  struct Chain {
    std::size_t epoch;
    Kolmogorov equations;
    Numbers running;  ///< The running cost, if it does not use the time.
  };

  Chain& chain(std::size_t control, const SubInterval& interval);
  [[nodiscard]] std::vector<SubInterval> intervals_of(std::size_t stage) const;
  [[nodiscard]] Numbers tabulate(const std::function<double(State)>& function) const;
  [[nodiscard]] std::vector<double> after_entering(std::size_t control, const SubInterval& interval,
                                                   State state) const;
  Numbers integrate(const SubInterval& interval, std::size_t control, double weight,
                    Numbers cost_to_go, ExitCost exit_cost);
  Numbers enter_forward(const SubInterval& interval, std::size_t control,
                        const Numbers& distribution, const OutflowSink& sink) const;
  std::vector<bool> can_explode(std::size_t stage, std::size_t control);

  const Run& run_;
  TruncatedStates definition_;
  std::vector<std::optional<Chain>> chains_;  ///< By control, for the epoch that it last ran in.
  std::vector<std::vector<bool>> allowed_;    ///< By control, at `allowed_stage_`.
  std::size_t allowed_stage_ = 0;
};

}  // namespace jumpctl::core
