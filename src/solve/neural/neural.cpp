#include "solve/neural/neural.hpp"

#include <fmt/format.h>

#include "model/cost_range.hpp"
#include "model/laws.hpp"
#include "model/limits.hpp"
#include "parallel/invariant.hpp"
#include "solve/estimates.hpp"
#include "solve/exploration.hpp"
#include "solve/neural/plan.hpp"
#include "solve/neural/round_check.hpp"
#include "solve/neural/showcase.hpp"
#include "solve/neural/warm_start.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

class NeuralRounds {
 public:
  NeuralRounds(const Run& run, Solution& solution)
      : run_(run),
        solution_(solution),
        plan_(plan_neural(run)),
        factors_(run.problem, plan_.factoring) {
    require_memory(run, Method::Neural, plan_.bytes, "neural.width or neural.states");
    for (const BackupBudget& budget : plan_.rounds)
      all_work_ += work_of(budget) * static_cast<double>(plan_.backups);
  }

  /// Leaves the best round's networks in the solution's policy. Returns the last pilots' states.
  PilotStates solve() && {
    Policy best;
    RoundCheck best_check;
    for (round_ = 0; round_ < plan_.rounds.size(); ++round_) {
      pilots_ = run_pilots(run_, solution_, round_, plan_.pilots, plan_.pilots / 2);
      spreads_ = spreads_of_variables(run_.problem, pilots_.counts);
      sweep();
      RoundCheck check = check_round(run_, solution_.policy, plan_.check_blocks);
      run_.progress().note(
          fmt::format("round {}: {:.6g} on fresh paths", round_ + 1, check.cost().mean));
      if (round_ > 0 && !is_kept(check, best_check)) continue;
      best = solution_.policy;
      best_check = std::move(check);
      solution_.figures["best_round"] = static_cast<double>(round_ + 1);
    }
    solution_.figures["rounds"] = static_cast<double>(plan_.rounds.size());
    solution_.policy = std::move(best);
    calibrate(best_check);
    return std::move(pilots_);
  }

 private:
  static double work_of(const BackupBudget& budget) {
    return static_cast<double>(budget.replicas * budget.states);
  }

  void sweep() {
    const bool is_stationary = run_.problem.horizon.is_infinite();
    std::vector<StageTable> tables(run_.problem.horizon.tables());
    // A sweep gathers knowledge as it goes, so the next one starts from an early stage's networks.
    std::shared_ptr<const StageNetworks> latest =
        round_ > 0 ? solution_.policy.table(tables.size() / 4).networks : nullptr;
    for (std::size_t left = plan_.backups; left-- > 0;) {
      const std::size_t stage = is_stationary ? 0 : left;
      const double before = std::exchange(work_done_, work_done_ + work_of(plan_.rounds[round_]));
      run_.progress().section(before / all_work_, work_done_ / all_work_);
      run_.comm.profile().open_stage();
      const StageNetworks* next =
          is_stationary || stage + 1 < tables.size() ? latest.get() : nullptr;
      tables[stage].networks = latest = std::make_shared<StageNetworks>(resume_or_compute(
          run_, fmt::format("neural round {} backup {}", round_, left),
          [&] { return back_up(stage, round_ * plan_.backups + left, latest.get(), next); }));
      run_.comm.profile().close_stage(stage);
    }
    solution_.policy.tables = std::move(tables);
  }

  [[nodiscard]] StageNetworks back_up(std::size_t stage, std::size_t number,
                                      const StageNetworks* earlier,
                                      const StageNetworks* next) const {
    // Networks that start from nothing need several backups to learn what later ones only adjust.
    constexpr std::size_t kColdPasses = 4;
    // The last stage differs most from the one that it starts from.
    const std::size_t passes = earlier == nullptr ? kColdPasses : 1 + (next == nullptr ? 1 : 0);
    const bool has_only_the_start = stage == 0 && !run_.problem.horizon.is_infinite();
    Standardisation features = has_only_the_start && earlier != nullptr
                                   ? earlier->features
                                   : standardise(pilots_.counts[stage], run_.species(), spreads_);
    StageNetworks networks =
        earlier != nullptr ? carry_over(*earlier, std::move(features))
                           : fresh_networks(factors_, std::move(features), plan_.width, run_.seed);
    for (std::size_t pass = 0; pass < passes; ++pass) {
      run_.progress().part(
          fmt::format("round {} of {}, stage {}", round_ + 1, plan_.rounds.size(), stage),
          static_cast<double>(pass) / static_cast<double>(passes),
          static_cast<double>(pass + 1) / static_cast<double>(passes));
      const NeuralBackup backup{run_,
                                factors_,
                                stage,
                                number * kColdPasses + pass,
                                pilots_.counts[stage],
                                pilots_.counts[std::max<std::size_t>(stage, 1) - 1],
                                solution_.policy,
                                next,
                                range_.from_within(stage)};
      networks = train_replicas(backup, networks, plan_.rounds[round_]);
    }
    check_cost_limit(run_.problem, networks.value.offset);
    assert_invariant(networks.fits(run_.problem), "a backup leaves finite weights");
    return networks;
  }

  /// Plain paths would miss a part of the cost, if that is rare or late.
  [[nodiscard]] bool trusts_checks() const {
    return !solution_.open_loop_check.misleads_plain_paths();
  }

  /// A later round has seen more, so it is given up only if fresh paths show it to be worse.
  bool is_kept(const RoundCheck& check, const RoundCheck& best) {
    constexpr double kWorse = 2;
    // The last round is still making progress if it gains this many standard errors, and this
    // share.
    constexpr double kClearGain = 4;
    constexpr double kLargeGain = 0.02;
    // A gain of this share is worth a spare round.
    constexpr double kWorthwhileGain = 0.005;
    if (!trusts_checks()) return true;
    const Moments loss = check.loss_to(best);
    const double share = -loss.mean / std::fabs(best.cost().mean);
    const bool ends_with_a_gain =
        round_ + 1 == plan_.rounds.size() && -loss.mean > kClearGain * loss.standard_error();
    if (ends_with_a_gain && plan_.spare_rounds > 0 && share > kWorthwhileGain) {
      --plan_.spare_rounds;
      plan_.rounds.push_back(plan_.rounds.back());
    } else if (ends_with_a_gain && share > kLargeGain) {
      solution_.warnings.push_back(
          fmt::format("the last round still lowered the cost by {:.2g}%, so a larger --effort or "
                      "more neural.rounds may lower it further",
                      100 * share));
    }
    return loss.mean <= kWorse * loss.standard_error();
  }

  /// Each fit shifts the values a little, which changes no decision but adds up. So each stage's
  /// values are shifted to agree with the fresh paths on average.
  void calibrate(const RoundCheck& check) {
    const Moments cost = check.cost();
    solution_.value_error = cost.standard_error();
    if (!trusts_checks() || cost.max > limits::kMaxFiniteCost) return;
    for (std::size_t stage = 0; stage < check.shortfalls.size(); ++stage) {
      std::shared_ptr<const StageNetworks>& networks = solution_.policy.tables[stage].networks;
      auto shifted = std::make_shared<StageNetworks>(*networks);
      shifted->value.offset += check.shortfalls[stage];
      networks = std::move(shifted);
    }
  }

  const Run& run_;
  Solution& solution_;
  NeuralPlan plan_;
  Factors factors_;
  CostRange range_{run_.problem};
  PilotStates pilots_;
  Numbers spreads_;
  std::size_t round_ = 0;
  double all_work_ = 0;
  double work_done_ = 0;
};

}  // namespace

void solve_neural(const Run& run, StageSink& sink, Solution& solution) {
  run.progress().begin("sweep");
  const PilotStates pilots = NeuralRounds(run, solution).solve();
  for (std::size_t stage = solution.policy.tables.size(); stage-- > 0;) {
    StageTable& table = solution.policy.tables[stage];
    const QValues values = fill_table(run.problem, stage, pilots.counts[stage], table);
    sink.store(stage, table, values);
  }
  solution.value = solution.policy.decide(run.problem, 0, run.problem.start()).value.value_or(0);
}

}  // namespace jumpctl::core
