#include "solve/exact/exact.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "model/laws.hpp"
#include "model/limits.hpp"
#include "solve/box/box_choice.hpp"
#include "solve/box/box_sweep.hpp"
#include "solve/exact/box_stages.hpp"
#include "solve/exact/offsets.hpp"
#include "solve/snapshots.hpp"
#include "solve/stationary.hpp"

namespace jumpctl::core {
namespace {

/// The value has settled when a larger box changes it by less than this share, which is well under
/// the standard error of a default evaluation.
constexpr double kSettled = 2e-4;
/// A value can also stand still because the box hides the cost, so the exit probability must be
/// under this as well.
constexpr double kRareExit = 1e-2;
/// Under this exit probability, a box that could not grow further earns no warning.
constexpr double kHarmlessExit = 1e-6;
/// A value that does not change at all may have met no cost yet, so then exits must be this rare.
constexpr double kNegligibleExit = 1e-9;
/// Value iteration goes on until its error is past the seven digits that are printed.
constexpr double kIterationTolerance = 1e-8;
/// The time to read one array for one cell in one step, on a core with AVX2.
constexpr double kSecondsPerLoad = 1e-10;

/// Returns the largest total rate among evenly spaced cells, the first and last corners included.
/// That is enough for an estimate, and quick on a box that is far too large.
double sampled_top_rate(const Problem& problem, const Lattice& lattice) {
  constexpr int kSamples = 257;
  std::vector<double> state = problem.start();
  const std::vector<SubInterval> intervals = all_sub_intervals(problem);
  double top = 0;
  for (int i = 0; i <= kSamples; ++i) {
    if (lattice.cells() > limits::kCount ||
        !lattice.state_of(static_cast<std::size_t>(i * (lattice.cells() - 1) / kSamples), state))
      state = problem.start();
    for (std::size_t control = 0; control < problem.controls.size(); ++control) {
      try {
        for (const SubInterval& interval : intervals)
          top = std::max(top, total_propensity(problem, control, state, interval.time));
      } catch (const InputError&) {
        // The state may be unreachable; the survey of the box will tell.
      }
    }
  }
  return top;
}

/// Solves on one box after another, each larger than the last.
class Growth {
 public:
  Growth(const Run& run, StageSink& sink, Solution& solution)
      : run_(run), sink_(sink), solution_(solution) {}

  /// Returns why it stopped before the value settled, if it did. `veto` judges each box first.
  std::optional<std::string> solve(
      const std::function<std::optional<std::string>(const Lattice&, const ExactPrice&)>& veto) {
    const DensityBox& given = run_.problem.settings.exact.box;
    run_.progress().begin("pilots");
    std::optional<Box> next = resume_or_compute(
        run_, "exact first box", [&] { return choose_box(run_, given, solution_.open_loop); });
    for (double previous = NAN;; previous = solution_.value) {
      Lattice lattice(run_.problem, *next);
      const ExactPrice price = price_of_exact(run_, lattice);
      if (auto reason = why_too_large(run_, lattice, price.bytes)) return reason;
      if (run_.problem.has_state_triggers() && lattice.cells() > kMaxCellsWithStateTriggers) {
        return fmt::format(
            "the box has {:.3g} states, and with events that watch the state the limit is {}",
            lattice.cells(), kMaxCellsWithStateTriggers);
      }
      if (auto reason = veto(lattice, price)) return reason;
      if (!has_solved()) run_.progress().begin("sweep");
      run_.progress().note(
          fmt::format("box of {} states: about {:.2g} core seconds and {:.0f} MB a rank",
                      lattice.cells(), price.core_seconds, std::ceil(price.bytes / 1e6)));
      solve_box(std::move(lattice));
      next = grow_box(run_.problem, *box_, given);
      const double change = std::fabs(solution_.value - previous);
      if (next && !(change <= kSettled * std::fabs(solution_.value))) continue;
      if (const double exiting = exit_probability();
          !next || exiting <= (change == 0 ? kNegligibleExit : kRareExit))
        return std::nullopt;
    }
  }

  [[nodiscard]] bool has_solved() const { return box_.has_value(); }

  double exit_probability() {
    const auto [entry, is_new] = solution_.figures.try_emplace("edge_probability");
    if (is_new) {
      entry->second = resume_or_compute(run_, "exit probability" + on_states(*box_->states), [&] {
        return stages_->exit_probability(solution_.policy);
      });
    }
    return entry->second;
  }

  void warn_of_exits() {
    if (exit_probability() <= kRareExit) return;
    solution_.warnings.push_back(fmt::format(
        "{:.3g}% of paths reach the boundary of the box, so its value is not the whole problem's",
        100 * exit_probability()));
  }

 private:
  void solve_box(Lattice lattice) {
    if (box_) sink_.restart();
    stages_.reset();
    solution_.policy.tables.clear();
    solution_.figures.erase("edge_probability");
    solution_.box = lattice.box();
    const BoxStates& box = box_.emplace(run_, std::move(lattice));
    const BoxStages& stages = stages_.emplace(run_, box);
    const auto solve_stage = [&](std::size_t stage) -> SolvedStage {
      const auto backup = [&](const Numbers& cost_to_go) {
        return stages.backup(stage, cost_to_go);
      };
      if (run_.problem.horizon.infinite)
        return iterate_values(run_, box.states, backup, kIterationTolerance);
      if (stage + 1 == run_.stages()) return {box.states, backup(stages.terminal_costs())};
      return {box.states, backup(solution_.policy.tables[stage + 1].value)};
    };
    sweep_box(run_, Method::Exact, box.states, solve_stage, sink_, solution_);
  }

  const Run& run_;
  StageSink& sink_;
  Solution& solution_;
  std::optional<BoxStates> box_;
  std::optional<BoxStages> stages_;
};

}  // namespace

ExactPrice price_of_exact(const Run& run, const Lattice& lattice) {
  // Beside two arrays for each move, a step reads the values and two costs, and writes the values.
  constexpr double kOtherArrays = 4;
  // Poisson weights are negligible from about this many standard deviations past their mean.
  constexpr double kPoissonTail = 9;
  // Setting up a step takes about as long as this many cells, which matters on small boxes.
  constexpr double kStepOverhead = 100;
  const Problem& problem = run.problem;
  std::set<std::vector<Molecules>> jumps;
  for (const Reaction& reaction : problem.reactions) jumps.insert(reaction.equation.jump);
  const auto moves =
      static_cast<double>(std::max(jumps.size(), distinct_offsets(problem, lattice).size()));
  const auto controls = static_cast<double>(run.controls());
  const auto stages = static_cast<double>(run.stages());
  const double mean_steps = sampled_top_rate(problem, lattice) *
                            (problem.horizon.times.back() - problem.horizon.times.front()) / stages;
  const double steps =
      stages * controls * (mean_steps + kPoissonTail * (std::sqrt(mean_steps) + 2));
  return {steps * (lattice.cells() + kStepOverhead) * (2 * moves + kOtherArrays) * kSecondsPerLoad,
          box_table_bytes(run, lattice.cells()) + lattice.cells() * sizeof(double) *
                                                      (controls * (moves + 1) + kOtherArrays) /
                                                      static_cast<double>(run.comm.size())};
}

void solve_exact(const Run& run, StageSink& sink, Solution& solution) {
  const auto too_slow = [&](const Lattice& lattice,
                            const ExactPrice& price) -> std::optional<std::string> {
    const std::size_t ranks =
        Slab::ranks_used(run.comm.size(), static_cast<std::size_t>(lattice.cells()),
                         stencil_radius(distinct_offsets(run.problem, lattice)));
    const double seconds = price.core_seconds / static_cast<double>(ranks);
    if (seconds <= run.problem.settings.exact.max_seconds) return std::nullopt;
    return fmt::format(
        "a box of {:.3g} states would take about {:.2g} s, and exact.max_seconds is {:g}",
        lattice.cells(), seconds, run.problem.settings.exact.max_seconds);
  };
  Growth growth(run, sink, solution);
  const std::optional<std::string> stopped = growth.solve(too_slow);
  if (!growth.has_solved())
    refuse(run.problem.where, "too large for the exact method: {}. Use --method fitted",
           stopped.value_or(""));
  if (stopped && growth.exit_probability() > kHarmlessExit)
    solution.warnings.push_back(
        fmt::format("the value had not settled when the box stopped growing: {}", *stopped));
  growth.warn_of_exits();
}

std::optional<std::string> try_exact(const Run& run, double core_seconds, StageSink& sink,
                                     Solution& solution) {
  // The first box is rarely the last, and the last needs its exit probability too, so the first may
  // take only this share of the time.
  constexpr double kFirstBoxShare = 0.125;
  double spent = 0;
  const auto too_slow = [&](const Lattice& lattice,
                            const ExactPrice& price) -> std::optional<std::string> {
    const bool affordable = spent == 0 ? price.core_seconds <= kFirstBoxShare * core_seconds
                                       : spent + 2 * price.core_seconds <= core_seconds;
    spent += price.core_seconds;
    if (affordable) return std::nullopt;
    return fmt::format(
        "a box of {:.3g} states would take about {:.2g} core seconds, and it may need several",
        lattice.cells(), price.core_seconds);
  };
  Solution attempt = solution;
  Growth growth(run, sink, attempt);
  std::optional<std::string> stopped = growth.solve(too_slow);
  if (!stopped) {
    growth.warn_of_exits();
    solution = std::move(attempt);
  }
  if (stopped && growth.has_solved()) sink.restart();
  return stopped;
}

}  // namespace jumpctl::core
