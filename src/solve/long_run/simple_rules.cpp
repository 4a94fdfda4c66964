#include "solve/long_run/simple_rules.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "model/decision_search.hpp"
#include "model/decisions.hpp"
#include "model/impulse.hpp"
#include "model/laws.hpp"
#include "model/useful_options.hpp"
#include "solve/evaluation/closed_loop.hpp"
#include "solve/long_run/priority_rule.hpp"
#include "solve/monte_carlo/rollout.hpp"

namespace jumpctl::core {
namespace {

struct SimpleRule {
  std::string description;
  Rule rule;
  double score = kInfinity;  ///< A rough cost, on the same random numbers for all.
};

class RuleSearch {
 public:
  RuleSearch(const Run& run, const Solution& solution)
      : run_(run),
        generator_(run.problem),
        groups_(generator_.groups()),
        table_(solution.policy.tables.front()),
        own_(solution.assessment.value()) {
    constexpr std::size_t kProbes = 2000;
    Stream stream = open_stream({.seed = run.seed, .purpose = Purpose::Search}, 0);
    const std::size_t states = table_.states->size();
    for (std::size_t i = 0; i < std::min(kProbes, states); ++i)
      probes_.push_back(states <= kProbes ? i : draw_below(states, stream));
  }

  std::optional<Baseline> search(std::size_t trajectories) && {
    constexpr std::size_t kFinalists = 2;
    // A rough cost that is this much above the best is no accident.
    constexpr double kClearShare = 0.2;
    if (run_.problem.horizon.decides_at_jumps) search_priorities();
    try_constants();
    std::ranges::stable_sort(tried_, {}, &SimpleRule::score);
    std::optional<Baseline> best;
    for (std::size_t i = 0; i < std::min(kFinalists, tried_.size()); ++i) {
      const double score = tried_[i].score;
      if (score == kInfinity || score > tried_[0].score + kClearShare * std::fabs(tried_[0].score))
        break;
      try {
        const Assessment assessment = assess_long_run(run_, tried_[i].rule, trajectories);
        if (!best || assessment.cost.mean < best->cost.mean)
          best = {tried_[i].description, assessment.cost};
      } catch (const InputError&) {
        // It is unstable, or may never end.
      }
    }
    return best;
  }

 private:
  /// Of the options that have a rival in some probe, orders those by how often the policy takes
  /// them there. Returns their number; the others follow.
  std::size_t order_like_policy(std::size_t group, std::vector<std::size_t>& order) const {
    std::vector<Moments> taken(groups_[group].options.size());
    UsefulOptions useful(generator_, Rivals::All);
    Site site;
    for (const std::size_t probe : probes_) {
      generator_.enter((*table_.states)[probe], site);
      const std::span<const std::size_t> rivals = useful.find(group, site);
      if (rivals.size() < 2) continue;
      const std::size_t own = groups_.option_of(group, table_.decision(probe));
      for (const std::size_t option : rivals) taken[option].add(option == own ? 1 : 0);
    }
    order.resize(taken.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t option) {
      return std::pair(taken[option].count > 0, taken[option].mean);
    });
    return static_cast<std::size_t>(
        std::ranges::count_if(taken, [](const Moments& own) { return own.count > 0; }));
  }

  /// Moves of one option cannot lead far where there are many groups. If those are alike, as
  /// stations often are, this gives the orders that are the same in all.
  [[nodiscard]] std::vector<Priorities> common_orders(Priorities order) const {
    constexpr std::size_t kMaxRivals = 3;
    const std::size_t rivals = std::ranges::max(rivals_);
    const auto alike = static_cast<std::size_t>(std::ranges::count(rivals_, rivals));
    std::vector<Priorities> orders;
    if (rivals > kMaxRivals || alike <= 2) return orders;
    const auto for_each_group = [&](const auto& change) {
      for (std::size_t group = 0; group < order.size(); ++group) {
        if (rivals_[group] == rivals) change(std::span(order[group]).first(rivals));
      }
    };
    for_each_group([](std::span<std::size_t> own) { std::sort(own.begin(), own.end()); });
    for (bool has_more = true; has_more;) {
      orders.push_back(order);
      for_each_group([&](std::span<std::size_t> own) {
        has_more = std::next_permutation(own.begin(), own.end());
      });
    }
    return orders;
  }

  /// Moves one option ahead at a time, and keeps each move that pays.
  void search_priorities() {
    constexpr std::size_t kMaxOrders = 24;
    Priorities best(groups_.size());
    for (std::size_t group = 0; group < groups_.size(); ++group)
      rivals_.push_back(order_like_policy(group, best[group]));
    double least = try_priorities(best);
    const auto improves = [&](Priorities order) {
      const double score = try_priorities(order);
      if (score >= least) return false;
      least = score;
      best = std::move(order);
      return true;
    };
    for (const Priorities& order : common_orders(best)) improves(order);
    for (bool has_gained = true; std::exchange(has_gained, false);) {
      for (std::size_t group = 0; group < groups_.size(); ++group) {
        for (std::size_t from = 1; from < std::min(rivals_[group], kMaxOrders); ++from) {
          for (std::size_t to = 0; to < from && tried_.size() < kMaxOrders; ++to) {
            Priorities moved = best;
            const auto at = [&](std::size_t place) {
              return moved[group].begin() + static_cast<std::ptrdiff_t>(place);
            };
            std::rotate(at(to), at(from), at(from + 1));
            has_gained |= improves(std::move(moved));
          }
        }
      }
    }
  }

  double try_priorities(const Priorities& priorities) {
    constexpr std::size_t kMaxNamed = 4;
    std::vector<std::string> orders;
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      if (rivals_[group] == 0) continue;
      std::vector<std::string> names;
      for (const std::size_t option : std::span(priorities[group]).first(rivals_[group]))
        names.push_back(names.size() < kMaxNamed ? groups_.describe(group, option) : "...");
      names.resize(std::min(names.size(), kMaxNamed + 1));
      orders.push_back(fmt::to_string(fmt::join(names, " > ")));
    }
    return try_rule(orders.empty() ? "always at full speed"
                                   : fmt::format("priority {}", fmt::join(orders, "; ")),
                    priority_rule(generator_, priorities));
  }

  void try_constants() {
    const Problem& problem = run_.problem;
    for (const std::size_t listed : representative_controls(problem)) {
      try_rule("always " + problem.describe_decision(listed), {[&problem, listed](State state) {
                 return own(problem, Substitution(problem).require(listed, 0, state));
               }});
    }
  }

  /// A rule that makes the same jumps in all probes as an earlier one is not tried again.
  double try_rule(std::string description, const Rule& rule) {
    const Problem& problem = run_.problem;
    Numbers signature;
    for (const std::size_t probe : probes_) {
      const State state = (*table_.states)[probe];
      const Decision decision = rule.decide(state);
      signature.push_back(running_cost(problem, decision, state, 0) +
                          stage_cost(problem, decision, state, 0));
      const Numbers after = after_impulse(problem, decision, 0, state);
      append(signature, {}, after);
      for (const Reaction& reaction : problem.reactions)
        signature.push_back(propensity(problem, reaction, decision, after, 0));
    }
    if (!signatures_.insert(std::move(signature)).second) return kInfinity;
    tried_.push_back({std::move(description), rule, score_of(rule)});
    return tried_.back().score;
  }

  [[nodiscard]] double score_of(const Rule& rule) const {
    constexpr double kEvents = 1e6;
    constexpr std::size_t kAverageRuns = 16;
    constexpr double kMaxRuns = 2000;
    // A rule whose runs have this many times the policy's events is no rival.
    constexpr double kPatience = 100;
    const bool is_average = run_.problem.horizon.criterion == Criterion::Average;
    const double own_length = own_.long_run.value().length;
    double events = own_length / own_.plain.mean_step;
    if (is_average) events = std::min(events, kEvents / kAverageRuns);
    const double step = run_.problem.horizon.decides_at_jumps ? 0 : run_.problem.horizon.length(0);
    const double half = std::max(step, std::min(own_length, events * own_.plain.mean_step) / 2);
    const auto runs = static_cast<std::size_t>(
        std::clamp<double>(kEvents / (events + 1), kAverageRuns, kMaxRuns));
    const auto measure = [&](std::span<SampleBlock> blocks) {
      PathBatch batch = start_paths(run_, blocks, Purpose::Comparison);
      ClosedLoop loop(run_, rule);
      const double max_events =
          std::max(kPatience * (events + 10), is_average ? kEvents / kAverageRuns : 0);
      double length = kInfinity;
      if (is_average) {
        length = half;
        loop.advance(batch, 0, length, max_events);
      }
      for (const PathIndex path : batch.all()) batch[path].cost = 0;
      const auto legs = loop.advance(batch, 1, length, max_events);
      for_each_sample(blocks, [&](SampleBlock& block, std::size_t /*sample*/, std::size_t path) {
        if (legs[path].outcome >= Leg::Outcome::Stuck) throw InputError("a run does not end");
        block.quantities[0].add(batch[path].cost);
      });
    };
    try {
      return tally(run_.comm,
                   {.samples = runs,
                    .species = run_.species(),
                    .block = runs / 4,
                    .blocks_first = true},
                   measure)
          .front()
          .mean;
    } catch (const InputError&) {
      return kInfinity;
    }
  }

  const Run& run_;
  LocalGenerator generator_;
  const DecisionGroups& groups_;
  const StageTable& table_;
  const Assessment& own_;
  std::vector<std::size_t> probes_;  ///< Rows of the table.
  std::vector<std::size_t> rivals_;  ///< By group, how many options' order matters.
  std::set<Numbers> signatures_;
  std::vector<SimpleRule> tried_;
};

}  // namespace

std::optional<Baseline> best_simple_rule(const Run& run, const Solution& solution,
                                         std::size_t trajectories) {
  return RuleSearch(run, solution).search(trajectories);
}

}  // namespace jumpctl::core
