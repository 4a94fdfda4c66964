#include "simulate/ode/limit_ode.hpp"

#include <algorithm>
#include <cmath>

#include <utility>

#include "model/decision_search.hpp"
#include "model/decisions.hpp"
#include "model/impulse.hpp"
#include "model/laws.hpp"
#include "simulate/ode/cvode.hpp"
#include "simulate/ode/dormand_prince.hpp"
#include "simulate/ode/threshold_watch.hpp"
#include "simulate/ode/trigger_watch.hpp"
#include "simulate/streams.hpp"

namespace jumpctl::core {
namespace {

/// The boundary layer is this many tolerances wide, so that the integrator can resolve it.
constexpr double kTolerancesPerLayer = 500;
/// Below this many molecules, errors are absolute rather than relative.
constexpr double kCountScale = 1e-3;
/// A long step through a quiet state could pass over a cost that rises for a while.
constexpr double kMinStepsPerInterval = 16;
/// A step of this share of the sub-interval is not shortened for what it may pass over.
constexpr double kShortestWatchedStep = 1e-6;
/// Two times that differ by rounding make a sub-interval too short to divide. One of at most this
/// share of its end is taken in one step.
constexpr double kTimeResolution = 1e-12;
/// A fast transient is over within a few thousand steps. If this many cover less than the given
/// share of the sub-interval, the solution is creeping toward a singularity.
constexpr std::size_t kStepsPerPaceCheck = 20'000;
constexpr double kMinShareCovered = 1e-3;
/// Triggers that change this often within that share of the sub-interval are taken to chatter.
constexpr std::size_t kChangesPerPaceCheck = 1000;

/// The explicit method gets about the work that CVODE would take, so neither choice can waste more
/// than half of the time. CVODE takes some hundred steps and dozens of dense factorisations, each
/// of which costs a number of explicit steps that grows with the square of the size.
std::size_t explicit_step_budget(std::size_t size) { return 250 + size * size / 6; }

void clamp_to_bounds(const Problem& problem, std::span<double> counts) {
  for (std::size_t s = 0; s < counts.size(); ++s)
    counts[s] = std::clamp(counts[s], problem.species[s].min, problem.species[s].max);
}

/// Where events fire in a random order, the ODE follows one outcome, which the time decides.
Occasion real_occasion(double from, double to) {
  return {
      Counts::Real,
      {{from, to}},
      [stream = open_stream({.purpose = Purpose::EventOrder}, std::bit_cast<std::uint64_t>(to))](
          std::size_t count) mutable { return draw_below(count, stream); }};
}

/// Returns the first time of the path that has no counts yet.
double next_time(const OdePath& path) {
  if (path.decisions.size() == path.times.size()) return kInfinity;
  return path.times[path.decisions.size()];
}

void add_point(OdePath& path, State counts, const Decision& decision) {
  path.counts.insert(path.counts.end(), counts.begin(), counts.end());
  path.decisions.push_back(decision);
}

/// Takes the counts through one sub-interval under one decision, and fires the events that they
/// trigger. The unknowns are the counts, and then the integral of the running cost.
class IntervalFlow {
 public:
  IntervalFlow(const Problem& problem, const VectorField& field, double tolerance,
               const Decision& decision, const SubInterval& interval, OdePath& path)
      : problem_(problem),
        field_(field),
        decision_(decision),
        interval_(interval),
        path_(path),
        counts_(problem.species.size()) {
    system_ = {.slope = [this](auto... arguments) { write_slope(arguments...); },
               .tolerance = tolerance,
               .end = interval.to,
               .max_step = longest_step(),
               .small_sizes = small_sizes(problem)};
    system_.small_sizes.push_back(1);
    for (const double size : system_.small_sizes) system_.scale.push_back(kCountScale * size);
  }

  /// Returns the integral of the running cost.
  double run(std::vector<double>& counts) {
    peaks_ = system_.small_sizes;
    for (std::size_t s = 0; s < counts.size(); ++s) peaks_[s] = std::max(peaks_[s], counts[s]);
    OdeState state{counts, interval_.from};
    state.y.push_back(0);
    start_from(state);
    check(state);
    const double cost_scale = std::fabs(field_.running_cost(counts, state.t, work_)) * length();
    if (cost_scale > 0) system_.scale.back() = cost_scale;
    double last_checked = state.t;
    for (std::size_t changes = 1; state.t < interval_.to; ++changes) {
      if (changes % kChangesPerPaceCheck == 0 && !keeps_pace(last_checked, state.t)) {
        refuse(problem_.where,
               "in the limit ODE the events' triggers change {} times in a moment, near t={:g}",
               kChangesPerPaceCheck, state.t);
      }
      const double since = state.t;
      run_to_trigger_change(state, counts);
      const std::span<double> reached(state.y.data(), counts.size());
      clamp_to_bounds(problem_, reached);
      fire_after_move(problem_, decision_, interval_.time, counts, reached,
                      real_occasion(since, state.t));
      counts.assign(reached.begin(), reached.end());
    }
    return state.y.back();
  }

 private:
  enum class Outcome : std::uint8_t { Arrived, Overshot, GaveUp };

  [[nodiscard]] double length() const { return interval_.to - interval_.from; }
  [[nodiscard]] double longest_step() const {
    return std::max(length() / kMinStepsPerInterval, kTimeResolution * interval_.to);
  }

  [[nodiscard]] bool keeps_pace(double& last_checked, double now) const {
    return now - std::exchange(last_checked, now) >= kMinShareCovered * length();
  }

  void start_from(const OdeState& state) {
    work_ = field_.make_workspace(load_counts(state.y),
                                  interval_.rate_time(problem_, interval_.from + length() / 2),
                                  kTolerancesPerLayer * system_.tolerance, length());
  }

  /// The laws only ever see counts within bounds. This returns those of `y`, until the next call.
  State load_counts(std::span<const double> y) {
    std::copy_n(y.begin(), counts_.size(), counts_.begin());
    clamp_to_bounds(problem_, counts_);
    return counts_;
  }

  void write_slope(std::span<const double> y, std::span<double> slope, double time) {
    const State counts = load_counts(y);
    field_.drift(counts, interval_.rate_time(problem_, time), work_, slope);
    const auto [first, last] = interval_.interior();
    slope.back() = field_.running_cost(counts, std::clamp(time, first, last), work_);
  }

  void check(const OdeState& state) {
    const State counts = load_counts(state.y);
    check_population_limit(problem_, counts);
    field_.check_rates(counts, interval_.rate_time(problem_, state.t), work_);
    running_cost(problem_, decision_, counts, state.t);
  }

  /// Stops at the end, or just after the first moment at which a trigger differs from `before`.
  void run_to_trigger_change(OdeState& state, State before) {
    TriggerWatch triggers(problem_, decision_, interval_.time, before, state.t);
    work_.smooths_jumps = false;
    const auto explicit_method = [&] {
      return make_dormand_prince(system_, state, explicit_step_budget(state.y.size()));
    };
    if (follow(explicit_method, triggers, state) == Outcome::Arrived) return;
    // The system is stiff, or slides along a jump. CVODE needs a Jacobian, which a jump would
    // spoil.
    start_from(state);
    work_.smooths_jumps = true;
    // After an overshoot it starts afresh, with short steps and without the slopes that misled it.
    constexpr int kMaxRestarts = 100;
    for (int restart = 0; restart < kMaxRestarts; ++restart) {
      const Outcome outcome = follow([&] { return make_cvode(system_, state); }, triggers, state);
      if (outcome == Outcome::Arrived) return;
      if (outcome == Outcome::GaveUp) break;
      clamp_to_bounds(problem_, std::span(state.y).first(counts_.size()));
    }
    const State counts = load_counts(state.y);
    const std::string message =
        fmt::format("{}: the limit ODE cannot be integrated past t={:g}, near the state {}",
                    problem_.where, state.t, problem_.describe(counts));
    // Toward a blow-up, the steps fall below the resolution of the time before the counts reach
    // their limit.
    constexpr double kBlowUpFactor = 100;
    if (std::ranges::max(counts) > kBlowUpFactor * std::ranges::max(before))
      throw Explosion(message);
    throw InputError(message);
  }

  /// The laws do not see how far a count is past its bound, so a long overshoot would go on making
  /// molecules from nothing.
  bool has_left_the_bounds(const OdeState& state) {
    constexpr double kMaxOvershoot = 1e-2;
    for (std::size_t s = 0; s < problem_.counts(); ++s) {
      const Species& species = problem_.species[s];
      peaks_[s] = std::max(peaks_[s], state.y[s]);
      if (species.min - state.y[s] > kMaxOvershoot * peaks_[s]) return true;
    }
    return false;
  }

  /// Does the same with one method, which `start_method` sets up at the `state`.
  template <typename StartMethod>
  Outcome follow(const StartMethod& start_method, TriggerWatch& triggers, OdeState& state) {
    std::unique_ptr<Stepper> method = start_method();
    double last_checked = state.t;
    OdeState before;
    for (std::size_t steps = 1; state.t < interval_.to; ++steps) {
      if (steps % kStepsPerPaceCheck == 0 && !keeps_pace(last_checked, state.t))
        return Outcome::GaveUp;
      before = state;
      Stepper& stepper = *method;
      if (!stepper.step(state)) return Outcome::GaveUp;
      if (has_left_the_bounds(state)) {
        state = before;
        return Outcome::Overshot;
      }
      if (const double step = state.t - before.t;
          step > kShortestWatchedStep * length() &&
          !thresholds_.resolves(stepper, before.t, state.t)) {
        system_.max_step = step / 2;
        state = before;
        method = start_method();
        continue;
      }
      system_.max_step = std::min(2 * system_.max_step, longest_step());
      const bool changed = triggers.find_change(stepper, before.t, state);
      while (next_time(path_) < state.t)
        add_point(path_, load_counts(stepper.interpolate(next_time(path_))), decision_);
      check(state);
      if (changed) break;
    }
    return Outcome::Arrived;
  }

  const Problem& problem_;
  const VectorField& field_;
  const Decision& decision_;
  SubInterval interval_;
  OdePath& path_;
  std::vector<double> counts_;
  std::vector<double> peaks_;  ///< The largest that each count has been.
  ThresholdWatch thresholds_{problem_, decision_, interval_.time};
  VectorField::Workspace work_;
  OdeSystem system_;
};

}  // namespace

LimitOde::LimitOde(const Problem& problem, double tolerance)
    : problem_(problem), tolerance_(tolerance) {
  for (const SubInterval& interval : all_sub_intervals(problem)) {
    for (std::size_t control = 0; control < problem.decisions.size(); ++control)
      fields_[interval.epoch].emplace_back(problem, control, interval.time);
  }
}

std::vector<double> LimitOde::drift(std::size_t control, State state, double time) const {
  const VectorField& field = fields_.at(problem_.epoch_at(time))[control];
  if (!problem_.follows_time) time = problem_.epochs[problem_.epoch_at(time)].time;
  VectorField::Workspace work =
      field.make_workspace(state, time, kTolerancesPerLayer * tolerance_, /*duration=*/0);
  std::vector<double> slope(state.size());
  field.drift(state, time, work, slope);
  return slope;
}

OdePoint LimitOde::start() const {
  OdePoint point;
  for (const Species& species : problem_.species) {
    point.counts.push_back(species.density ? *species.density * problem_.size
                                           : species.unrounded.value_or(species.start));
  }
  clamp_to_bounds(problem_, point.counts);
  const std::vector<double>& times = problem_.horizon.times;
  if (problem_.epochs.size() > 1 && (times.empty() || times.front() == 0))
    fire_on_entering(problem_, std::nullopt, 1, point.counts, real_occasion(0, 0));
  return point;
}

// The jump process need never be at the rounded counts, so it is no fault if they allow nothing.
Decision LimitOde::allowed(DecisionRef wish, std::size_t stage, State counts) const {
  if (problem_.constraints.empty()) return own(problem_, wish);
  return own(
      problem_,
      Substitution(problem_).find(wish, stage, nearest_counts(problem_, counts)).value_or(wish));
}

void LimitOde::run_stage(OdePoint& point, DecisionRef wish, std::size_t stage) const {
  const Decision decision = allowed(wish, stage, point.counts);
  const Horizon& horizon = problem_.horizon;
  const double entry = stage_cost(problem_, decision, point.counts, horizon.times[stage]);
  OdePath no_points;
  point.cost += horizon.weight(stage) * (entry + advance(point.counts, decision, stage, no_points));
  check_cost_limit(problem_, point.cost);
}

OdePath LimitOde::trace(const DecisionChoice& choose, std::vector<double> times) const {
  std::vector<double> counts = start().counts;
  OdePath path{std::move(times)};
  for (std::size_t stage = 0; stage < problem_.horizon.stages(); ++stage)
    advance(counts, choose(stage, counts), stage, path);
  return path;
}

OdePath LimitOde::trace(const Sequence& controls, std::size_t points_per_stage) const {
  const std::vector<double>& switches = problem_.horizon.times;
  std::vector<double> times{switches.front()};
  for (std::size_t stage = 0; stage < controls.size(); ++stage) {
    for (std::size_t i = 1; i <= points_per_stage; ++i) {
      times.push_back(std::lerp(switches[stage], switches[stage + 1],
                                static_cast<double>(i) / static_cast<double>(points_per_stage)));
    }
  }
  return trace(
      [&](std::size_t stage, State counts) { return allowed(controls[stage], stage, counts); },
      times);
}

// A point at the time T sees the events on t >= T, which fire in an instant of no length, and not
// those on t > T, which fire as the next stretch of time begins.
double LimitOde::advance(std::vector<double>& counts, const Decision& decision, std::size_t stage,
                         OdePath& path) const {
  const auto add_points_up_to = [&](double time) {
    while (next_time(path) <= time) add_point(path, counts, decision);
  };
  const std::vector<double>& switches = problem_.horizon.times;
  add_points_up_to(switches[stage]);
  apply_impulse(problem_, decision, stage, counts, real_occasion(switches[stage], switches[stage]));
  double cost = 0;
  for (const SubInterval& interval :
       sub_intervals(problem_, switches[stage], switches[stage + 1])) {
    const bool has_length = interval.to > interval.from;
    if (has_length) add_points_up_to(interval.from);
    if (interval.enters)
      fire_on_entering(problem_, decision, interval.epoch, counts,
                       real_occasion(interval.from, interval.from));
    if (!has_length) continue;
    const std::vector<VectorField>& listed = fields_.at(interval.epoch);
    const std::size_t place = place_of(problem_, decision);
    std::optional<VectorField> unlisted;
    const VectorField& field =
        place < listed.size() ? listed[place] : unlisted.emplace(problem_, decision, interval.time);
    cost += IntervalFlow(problem_, field, tolerance_, decision, interval, path).run(counts);
  }
  add_points_up_to(switches[stage + 1]);
  return cost;
}

}  // namespace jumpctl::core
