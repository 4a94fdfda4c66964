#include "solve/exact/exact.hpp"

#include <algorithm>
#include <cmath>

#include "model/decisions.hpp"
#include "solve/box/box_choice.hpp"
#include "solve/exact/bracketing.hpp"
#include "solve/exact/price.hpp"
#include "solve/method_choice.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// So few states are quick, whatever the rough price of their box says.
constexpr double kFewStates = 2000;

/// The box that the user has given, and that pilot paths cover in the other species.
std::optional<Lattice> pilot_lattice(const Run& run, const Ranking& ranking) {
  const DensityBox& given = run.problem.settings.exact.box;
  if (ranking.entries.empty() && given.size() < run.species()) return std::nullopt;
  return Lattice(run.problem, resume_or_compute(run, "exact first box",
                                                [&] { return choose_box(run, given, ranking); }));
}

void warn_of_gap(const std::string& obstacle, Solution& solution) {
  const auto [lower, upper, certified] = solution.bounds;
  const std::string width =
      std::isfinite(upper - lower) && lower * upper > 0
          ? fmt::format("are {:.3g}% apart",
                        100 * (upper - lower) / std::min(std::fabs(lower), std::fabs(upper)))
          : "have not met";
  solution.warnings.push_back(
      fmt::format("the bounds on the optimum, {:.6g} and {:.6g}, {}, and {:.3g}% of paths reach "
                  "the boundary. The states stopped growing because {}",
                  lower, upper, width, 100 * solution.figures.at("edge_probability"), obstacle));
}

}  // namespace

void solve_exact(const Run& run, StageSink& sink, Solution& solution) {
  // States that follow the dynamics can be far fewer than the box of the pilots, but not by this
  // factor.
  const ExactSettings& settings = run.problem.settings.exact;
  const double hopeless = settings.box.empty() ? 10 : 1;
  const auto too_slow = [&](double states, double seconds) -> std::optional<std::string> {
    if (seconds <= settings.max_seconds) return std::nullopt;
    return fmt::format("{:.3g} states would take about {:.2g} s, and exact.max_seconds is {:g}",
                       states, seconds, settings.max_seconds);
  };
  run.progress().begin("pilots");
  const std::optional<Lattice> pilots = pilot_lattice(run, solution.open_loop);
  if (pilots) {
    const auto [core_seconds, bytes] = price_of_exact(run, *pilots);
    const double cells = pilots->cells();
    const double seconds = core_seconds / static_cast<double>(run.comm.layout().cores());
    std::optional<std::string> reason;
    if (why_too_large(run, cells / hopeless, bytes / hopeless, max_exact_states(run))) {
      reason = why_too_large(run, cells, bytes, max_exact_states(run));
    } else if (cells > kFewStates && too_slow(cells, seconds / hopeless)) {
      reason = too_slow(cells, seconds);
    }
    if (reason) {
      refuse(run.problem.where,
             "too large for the exact method: in the box ({}), {}. Use --method neural",
             quote(pilots->box().describe(run.problem)), *reason);
    }
  }
  const auto veto = [&](Truncation& next, double price, double /*spent*/) {
    return too_slow(static_cast<double>(next.states().size()),
                    price / static_cast<double>(next.domain().decomposition().cores()));
  };
  if (const auto obstacle = bracket_optimum(run, pilots, veto, sink, solution))
    warn_of_gap(*obstacle, solution);
}

std::optional<std::string> try_exact(const Run& run, StageSink& sink, Solution& solution) {
  // In estimated core seconds. The states end up well beyond the pilots' box, and take several
  // passes, so a pass over that box may take only a small part of what the whole may.
  constexpr double kQuickPass = 1;
  constexpr double kQuick = 25;
  if (auto bar = bar_to(Method::Exact, run.problem)) return bar;
  if (run.problem.has_random_order()) return "events of equal priority may fire in a random order";
  if (!run.problem.lists_every_decision)
    return fmt::format("there are {:.6g} joint decisions", count_joint_decisions(run.problem));
  // A cost that fades slowly comes from ever larger counts, unless the states soon close.
  const double budget =
      run.effort() * (solution.open_loop_check.has_late_costs ? kQuickPass : kQuick);
  run.progress().begin("pilots");
  const std::optional<Lattice> pilots = pilot_lattice(run, solution.open_loop);
  if (pilots && pilots->cells() > kFewStates) {
    const auto [core_seconds, bytes] = price_of_exact(run, *pilots);
    if (auto reason = why_too_large(run, pilots->cells(), bytes, max_exact_states(run)))
      return reason;
    if (core_seconds > run.effort() * kQuickPass) {
      return fmt::format(
          "one pass over {:.3g} states would take about {:.2g} core seconds, and it needs many",
          pilots->cells(), core_seconds);
    }
  }
  const auto veto = [&](Truncation& next, double price,
                        double spent) -> std::optional<std::string> {
    if (spent + price <= budget) return std::nullopt;
    return fmt::format(
        "{} states would take about {:.2g} core seconds, which --method exact allows",
        next.states().size(), price);
  };
  Solution attempt = solution;

  std::optional<std::string> obstacle = bracket_optimum(run, pilots, veto, sink, attempt);
  // A sampling method could not do better where the user has fixed the box, and is no safer where
  // only the lower bound is loose.
  const bool is_kept =
      !obstacle || !run.problem.settings.exact.box.empty() ||
      (attempt.bounds.pins_down(attempt.value) &&
       attempt.bounds.upper - attempt.bounds.lower < std::fabs(attempt.value) / 10);
  if (!is_kept) {
    solution.bounds.lower = std::max(solution.bounds.lower, attempt.bounds.lower);
    sink.restart();
    return obstacle;
  }
  solution = std::move(attempt);
  if (obstacle) warn_of_gap(*obstacle, solution);
  return std::nullopt;
}

void bound_cheaply(const Run& run, Solution& solution) {
  // In estimated core seconds. The states must reach well beyond the pilots' box.
  constexpr double kCheapPass = 0.04;
  if (bar_to(Method::Exact, run.problem) || run.problem.has_random_order()) return;
  run.progress().begin("lower bound");
  try {
    const std::optional<Lattice> pilots =
        pilot_lattice(run, solution.method == Method::Ode ? solution.ode : solution.open_loop);
    if (pilots && price_of_exact(run, *pilots).core_seconds <= kCheapPass)
      raise_lower_bound(run, solution.bounds);
  } catch (const InputError&) {
    // The fault lies where the policy need not go, and the run can do without this bound.
  }
}

}  // namespace jumpctl::core
