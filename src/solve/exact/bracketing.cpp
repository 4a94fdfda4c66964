#include "solve/exact/bracketing.hpp"

#include <algorithm>
#include <cmath>

#include "model/time_cuts.hpp"
#include "solve/box/box_choice.hpp"
#include "solve/box/box_states.hpp"
#include "solve/box/box_sweep.hpp"
#include "solve/exact/dead_ends.hpp"
#include "solve/exact/price.hpp"
#include "solve/exact/refinement.hpp"
#include "solve/snapshots.hpp"
#include "solve/stationary.hpp"

namespace jumpctl::core {
namespace {

/// A round makes about this many passes: the policy, the lower bound, and the exits or the upper
/// bound.
constexpr double kPassesPerRound = 3.5;
/// Work of up to this many estimated core seconds is not noticed. Within it the bounds are brought
/// to `kFineTolerance`, which gives small problems most of the digits that are printed.
constexpr double kUnnoticedSeconds = 0.4;
constexpr double kFineTolerance = 1e-6;
/// From this work for a round on, it pays to try its lower bound with the last policy first.
constexpr double kNoticedSeconds = 5;
/// To turn an estimated upper bound into a proved one, the work may grow by this factor.
constexpr double kWorkForProof = 4;
/// The quadrature error of a cost that varies continuously in time is not bounded, so the bounds
/// are widened by this share for it.
constexpr double kQuadratureMargin = 1e-4;

bool can_continue_exits(const Run& run) {
  // On an infinite horizon, exits are continued for about as long as a path under a usual discount.
  constexpr double kContinuedStages = 500;
  const double share = run.problem.horizon.is_infinite()
                           ? std::min(1.0, kContinuedStages / static_cast<double>(run.stages()))
                           : 1;
  return share * path_work(run) < kMaxPathWork;
}

class Bracketing {
 public:
  Bracketing(const Run& run, const std::optional<Lattice>& pilots, StageSink& sink,
             Solution& solution)
      : run_(run),
        sink_(sink),
        solution_(solution),
        has_recovered_states_(run.comm.has_snapshot(kRecoveredStatesStep)),
        refinement_(run, given_box(run.problem, run.problem.settings.exact.box),
                    first_states(pilots), can_continue_exits(run)) {}

  /// Returns what stopped it before the bounds met, if anything did.
  std::optional<std::string> solve(const Veto& veto) {
    run_.progress().begin("sweep");
    // The tables decide in every state, so without a ranking any sequence will do.
    solution_.policy.open_loop.resize(run_.stages());
    std::optional<std::string> obstacle;
    for (double price = price_of(truncation()); !obstacle;) {
      spent_ += price;
      run_.progress().note(
          fmt::format("{} states: about {:.2g} core seconds", truncation().states().size(), price));
      sweep();
      is_closed_ = truncation().is_closed();
      if (figure("error_bound") > kGapTolerance * std::fabs(solution_.value) &&
          solution_.value != 0) {
        obstacle = "policy iteration does not converge on so many states at this discount";
        break;
      }
      const double allowance = is_closed_ ? 0 : this->allowance();
      if (allowance <= spent_ + price) break;
      const double factor = growth_factor();
      const double states = factor * static_cast<double>(truncation().states().size());
      if ((obstacle =
               why_too_large(run_, states, exact_bytes(run_, states), max_exact_states(run_))))
        break;
      std::unique_ptr<Truncation> next = refinement_.propose(factor, &solution_.policy);
      if (!next) {
        obstacle =
            run_.problem.settings.exact.box.empty()
                ? "the states that are left are all but unreachable, or have invalid rates or costs"
                : "exact.box allows no more";
        break;
      }
      price = price_of(*next);
      if (spent_ + price > allowance || (obstacle = veto(*next, price, spent_))) break;
      const bool may_suffice = price > kNoticedSeconds && policy_may_suffice();
      if (may_suffice) conclude();
      refinement_.adopt(std::move(next));
      if (may_suffice && lower_bound_suffices()) {
        add_notes();
        return std::nullopt;
      }
      sink_.restart();
    }
    conclude();
    add_notes();
    return !is_closed_ && meets(quotes_proof() ? upper().proved : upper().estimated, kGapTolerance)
               ? std::nullopt
               : obstacle;
  }

 private:
  Truncation& truncation() { return refinement_.truncation(); }
  const UpperBound& upper() {
    refinement_.lower();
    return refinement_.upper(solution_.policy, kGapTolerance);
  }
  [[nodiscard]] double price_of(Truncation& truncation) const {
    // A stationary policy takes at least as many backups as it did on the states before.
    const double backups = std::max(1.0, figure("iterations") / Truncation::kUsualBackups);
    return kPassesPerRound * backups * truncation.price_of_pass() +
           price_of_listing(run_, static_cast<double>(truncation.states().size()));
  }

  /// Returns 0 for a figure that the last sweep does not have.
  [[nodiscard]] double figure(const std::string& key) const {
    const auto found = solution_.figures.find(key);
    return found == solution_.figures.end() || std::isnan(found->second) ? 0 : found->second;
  }

  [[nodiscard]] std::shared_ptr<const StateSet> first_states(
      const std::optional<Lattice>& pilots) const {
    if (has_recovered_states_)
      return resume_or_compute(run_, kRecoveredStatesStep, [] { return TruncatedStates(); }).states;
    if (!pilots || run_.problem.settings.exact.box.empty()) return nullptr;
    return resume_or_compute(run_, "exact box states",
                             [&] { return TruncatedStates{box_states(run_, *pilots)}; })
        .states;
  }

  /// The policy is the optimal one for a reflecting boundary, which neither seeks nor shuns it.
  void sweep() {
    refuse_dead_ends(truncation());
    const std::shared_ptr<const StateSet> states = truncation().definition().states;
    const auto solve_stage = [&](std::size_t stage) -> SolvedStage {
      const auto backup = [&](const Numbers& cost_to_go) {
        return truncation().backup(stage, cost_to_go, std::nullopt);
      };
      const Domain& domain = truncation().domain();
      SolvedStage solved{states};
      if (run_.problem.horizon.is_infinite()) {
        solved = iterate_on(truncation(), backup, Boundary::Reflecting);
      } else {
        const QValues part = backup(stage + 1 == run_.stages()
                                        ? truncation().terminal_costs()
                                        : domain.scatter(solution_.policy.tables[stage + 1].value));
        solved.values = {part.controls, domain.gather(part.q, part.controls)};
      }
      solved.values.standard_error.resize(solved.values.q.size());
      return solved;
    };
    sweep_box(run_, Method::Exact, states, refinement_.name(), solve_stage, sink_, solution_);
  }

  double gap_to(double cost) {
    const double lower = refinement_.lower().value;
    // Poisson weights end at this probability, so a cost of 0 cannot be enclosed more closely.
    constexpr double kSmallestGap = 1e-30;
    return cost - lower <= kSmallestGap
               ? 0
               : (cost - lower) / std::min(std::fabs(lower), std::fabs(cost));
  }
  bool meets(double cost, double tolerance) { return gap_to(cost) <= tolerance; }

  /// The lower bound usually needs more states than the policy, since it seeks out the boundary.
  bool policy_may_suffice() {
    constexpr double kNearlyMet = 10 * kGapTolerance;
    constexpr double kPolicysShare = 0.7 * kGapTolerance;
    return refinement_.has_floor() && !meets(solution_.value, kGapTolerance) &&
           meets(solution_.value, kNearlyMet) && std::isinf(upper().proved) &&
           upper().estimated - solution_.value <= kPolicysShare * std::fabs(solution_.value);
  }

  /// Raises the concluded lower bound to the current truncation's, if that closes the gap.
  bool lower_bound_suffices() {
    if (!meets(solution_.bounds.upper + margin(), kGapTolerance)) return false;
    solution_.bounds.lower = refinement_.lower().value - margin();
    return true;
  }

  [[nodiscard]] double margin() const {
    return (is_steady_ ? kRoundingMargin : kQuadratureMargin) * std::fabs(solution_.value);
  }

  /// The estimated core seconds that all rounds together may take.
  double allowance() {
    if (!meets(solution_.value, kGapTolerance) || !meets(upper().estimated, kGapTolerance))
      return kInfinity;
    // Stages that an earlier release had finished are kept if they are good enough.
    if (has_recovered_states_) return 0;
    if (!spent_when_met_) spent_when_met_ = spent_;
    if (std::isfinite(upper().proved) && refinement_.has_floor() &&
        !meets(upper().proved, kGapTolerance))
      return std::max(kUnnoticedSeconds, kWorkForProof * *spent_when_met_);
    // The simulated exits may all have missed a rare cost further out.
    const auto [floor, ceiling] = nearby_cost_range(run_.problem, truncation().states()).total();
    const double unseen =
        upper().exit_probability > 0 ? upper().exit_probability * (ceiling - floor) : 0;
    return meets(std::min(upper().proved, upper().estimated + unseen), kFineTolerance)
               ? 0
               : kUnnoticedSeconds;
  }

  /// The gap falls about exponentially with the square root of the number of states, so the last
  /// two rounds tell how many are enough. That holds only once most paths stay in the set.
  double growth_factor() {
    // The work grows with about the square of the states, so doubling them wastes a third at most.
    constexpr double kMaxFactor = 2;
    constexpr double kMinFactor = 1.15;
    // While the gap is over half of the cost, twice the states will not do either.
    constexpr double kFarFactor = 4;
    constexpr double kAim = 0.2 * kGapTolerance;
    const double gap = gap_to(solution_.value);
    const double root = std::sqrt(static_cast<double>(truncation().states().size()));
    const auto [earlier_gap, earlier_root] = std::exchange(last_round_, {gap, root});
    if (gap > 1 && solution_.value > 0 && refinement_.lower().value > 0) return kFarFactor;
    if (spent_ < kUnnoticedSeconds || gap <= kGapTolerance || !(gap < earlier_gap) ||
        earlier_gap > 1 || root == earlier_root)
      return kMaxFactor;
    const double more = (root - earlier_root) * std::log(gap / kAim) / std::log(earlier_gap / gap);
    return std::clamp(std::pow(1 + more / root, 2), kMinFactor, kMaxFactor);
  }

  void conclude() {
    const double iteration_error = figure("error_bound");
    Bounds& bounds = solution_.bounds;
    bounds = {solution_.value - iteration_error, solution_.value + iteration_error, true};
    solution_.figures["edge_probability"] = 0;
    if (!is_closed_) adopt_bounds();
    bounds = {bounds.lower - margin(), bounds.upper + margin(), bounds.certified && is_steady_};
    solution_.box = {truncation().states().low(), truncation().states().high()};
  }

  /// The estimate is quoted in place of a proof only if it alone closes the gap. A user's box may
  /// hide a rare cost just beyond it, which growth would have found, so there the proof always
  /// stands.
  bool quotes_proof() {
    return std::isfinite(upper().proved) &&
           (meets(upper().proved, kGapTolerance) || !meets(upper().estimated, kGapTolerance) ||
            !run_.problem.settings.exact.box.empty());
  }

  void adopt_bounds() {
    const UpperBound& above = upper();
    const double lower = refinement_.lower().value;
    const auto& explosions = truncation().definition().explosions;
    solution_.bounds = {refinement_.has_floor() ? lower : -kInfinity,
                        std::max(lower, quotes_proof() ? above.proved : above.estimated),
                        quotes_proof() && refinement_.has_floor() && explosions.empty()};
    solution_.figures["edge_probability"] = above.exit_probability;
    for (std::size_t stage = 0; stage < above.swayed.size(); ++stage)
      solution_.policy.tables[stage].swayed = above.swayed[stage];
  }

  void add_notes() {
    if (!is_closed_ && !refinement_.has_floor()) {
      solution_.notes.emplace_back(
          "the cost has no floor, so there is no lower bound: a reward far beyond the states that "
          "were solved could be missed. A 'max' for the species that the cost rewards gives one");
    }
    for (const auto& [control, species] : truncation().definition().explosions) {
      solution_.notes.push_back(fmt::format(
          "{} can explode under {}, which counts as infinitely costly wherever it can",
          quote(run_.problem.species[species].name), run_.problem.describe_decision(control)));
    }
  }

  const Run& run_;
  StageSink& sink_;
  Solution& solution_;
  bool has_recovered_states_;
  Refinement refinement_;
  bool is_steady_ = is_steady(run_.problem);
  bool is_closed_ = false;
  double spent_ = 0;
  std::optional<double> spent_when_met_;
  std::pair<double, double> last_round_{kInfinity, 0};  ///< Its gap, and the root of its states.
};

}  // namespace

std::optional<std::string> bracket_optimum(const Run& run, const std::optional<Lattice>& pilots,
                                           const Veto& veto, StageSink& sink, Solution& solution) {
  return Bracketing(run, pilots, sink, solution).solve(veto);
}

void raise_lower_bound(const Run& run, Bounds& bounds) {
  // A round is the lower bound and its exits.
  constexpr double kPasses = 2;
  constexpr double kCloseEnough = 1e-4;
  constexpr double kGrowth = 2;
  Refinement refinement(run, given_box(run.problem, {}), nullptr, /*can_simulate=*/false);
  if (!refinement.has_floor()) return;
  const double margin = is_steady(run.problem) ? kRoundingMargin : kQuadratureMargin;
  double spent = kPasses * refinement.truncation().price_of_pass();
  for (double earlier = -kInfinity; spent < kUnnoticedSeconds;) {
    const double lower = refinement.lower().value;
    bounds.lower = std::max(bounds.lower, lower - margin * std::fabs(lower));
    const bool has_settled =
        lower - std::exchange(earlier, lower) < kCloseEnough * std::fabs(lower);
    std::unique_ptr<Truncation> next = has_settled ? nullptr : refinement.propose(kGrowth, nullptr);
    if (!next) break;
    spent += kPasses * next->price_of_pass();
    refinement.adopt(std::move(next));
  }
}

}  // namespace jumpctl::core
