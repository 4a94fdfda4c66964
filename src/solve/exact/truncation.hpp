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

/// Controls whose equations are solved side by side.
using Controls = std::vector<std::size_t>;

/// Cuts the list into pieces whose vectors take little memory beside their chains.
std::vector<Controls> in_batches(const Controls& controls);

/// What a path pays on leaving the set, in place of all its later costs. Without a value, the
/// boundary is reflecting.
using ExitCost = std::optional<double>;

/// A state outside the set, and the probability of leaving for it.
struct Outflow {
  State target;
  double probability;
};

/// Takes the exits that happen at about one `time`.
using OutflowSink = std::function<void(std::size_t control, double time, std::span<const Outflow>)>;

/// Every rank must make the same calls. Costs and distributions are parts of the `domain`, and
/// marks are whole.
class Truncation {
 public:
  /// A stationary policy takes about this many backups where the chain mixes quickly.
  static constexpr std::size_t kUsualBackups = 40;

  Truncation(const Run& run, TruncatedStates definition);
  Truncation(const Truncation&) = delete;
  Truncation& operator=(const Truncation&) = delete;
  ~Truncation() = default;

  [[nodiscard]] const Run& run() const { return run_; }
  [[nodiscard]] Controls all_controls() const;
  /// Those for which `holds` is true on any rank.
  [[nodiscard]] Controls controls_where(
      const std::function<bool(std::size_t control)>& holds) const;
  [[nodiscard]] const TruncatedStates& definition() const { return definition_; }
  [[nodiscard]] const StateSet& states() const { return *definition_.states; }
  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] std::size_t start() const { return states().find(run_.problem.start()).value(); }
  /// Whether no move leaves the set.
  [[nodiscard]] bool is_closed() const;
  /// The estimated core seconds of one pass over every stage and control.
  double price_of_pass();

  /// The discounted terminal cost of each state.
  [[nodiscard]] Numbers terminal_costs() const;

  /// Each state's Q-value under each of the `controls`, given the `cost_to_go` at the stage's end.
  std::vector<Numbers> q_of(std::size_t stage, const Controls& controls, const Numbers& cost_to_go,
                            ExitCost exit_cost);
  /// The same for every control. One that is forbidden costs `limits::kExplosionCost`, unless all
  /// are. So does one that can lead to an explosion, unless all the others can.
  QValues backup(std::size_t stage, const Numbers& cost_to_go, ExitCost exit_cost);

  /// Whether the constraints allow the control in each state.
  const std::vector<bool>& allowed(std::size_t stage, std::size_t control);

  /// Carries a distribution through a stage under each of the `controls`, with an absorbing
  /// boundary. If there is a `sink`, it gets the exits of each of at least `slices` spans of time.
  std::vector<Numbers> carry_forward(std::size_t stage, const Controls& controls,
                                     std::vector<Numbers> distributions, std::size_t slices,
                                     const OutflowSink& sink);

  /// Returns the states of the set in which the stage can end, if it starts in a `marked` one.
  std::vector<bool> reach_forward(std::size_t stage, std::size_t control, std::vector<bool> marked);

 private:
  /// What holds under one control in one epoch, or in half a step if the rates follow the time.
  struct Regime {
    Chain chain;
    Numbers running;  ///< The running cost, if it does not use the time.
  };

  /// Where events or an impulse take a state at once.
  using Shift = std::function<std::vector<double>(State)>;

  std::vector<Chain*> chains(const Controls& controls, Blend time);
  /// Where the rates follow the time, these have them at the interval's middle.
  std::vector<Chain*> chains(const Controls& controls, const SubInterval& interval);
  const Generator& whole_generator(std::size_t control, const SubInterval& interval);
  [[nodiscard]] std::vector<SubInterval> intervals_of(std::size_t stage) const;
  [[nodiscard]] Numbers tabulate(const std::function<double(State)>& function) const;
  [[nodiscard]] Shift entering(std::size_t control, const SubInterval& interval) const;
  [[nodiscard]] Shift impulse(std::size_t control, std::size_t stage) const;
  [[nodiscard]] Numbers running_costs(std::size_t control, double time, double weight) const;
  std::vector<Numbers> solve(std::vector<Integration> integrations, double length,
                             ExitCost exit_cost);
  void integrate(const SubInterval& interval, const Controls& controls, double weight,
                 std::vector<Numbers>& costs, ExitCost exit_cost);
  Numbers integrate_unsteady(const SubInterval& interval, Chain& chain, double weight,
                             Numbers cost_to_go, ExitCost exit_cost);
  Numbers integrate_following_time(const SubInterval& interval, std::size_t control, double weight,
                                   const Numbers& cost_to_go, ExitCost exit_cost);
  [[nodiscard]] Numbers move_backward(const Shift& shift, const Numbers& cost_to_go,
                                      ExitCost exit_cost) const;
  void rule_out_faults(std::size_t stage, QValues& values);
  void report_exits(const Chain& chain, const Numbers& time_spent, double time,
                    const OutflowSink& sink) const;
  [[nodiscard]] Numbers move_forward(const Shift& shift, std::size_t control, double time,
                                     const Numbers& part, const OutflowSink& sink) const;
  [[nodiscard]] std::vector<bool> move_marks(const Shift& shift,
                                             const std::vector<bool>& marked) const;
  std::vector<bool> can_explode(std::size_t stage, std::size_t control);

  const Run& run_;
  TruncatedStates definition_;
  Domain domain_;
  std::vector<std::optional<Regime>> regimes_;  ///< By control, as it last ran.
  std::vector<std::vector<bool>> allowed_;      ///< By control, at `allowed_stage_`.
  std::size_t allowed_stage_ = 0;
};

}  // namespace jumpctl::core
