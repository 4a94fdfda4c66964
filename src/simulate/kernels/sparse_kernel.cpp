#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "model/laws.hpp"
#include "simulate/kernels/sparse_ssa.hpp"

namespace jumpctl::core {
namespace {

/// The sums of rates are updated by adding changes, which accumulates rounding error. So they are
/// recomputed after this many events: seldom enough that the pass over all reactions is cheap.
constexpr int kEventsPerRefresh = 1024;
/// They are also recomputed when the total falls to this share of its peak, because rounding errors
/// made at the peak are then 1e5 times larger relative to the total.
constexpr double kMinShareOfPeak = 1e-5;

/// A uniform variate on (0, 1).
double uniform(Stream& s) {
  const std::uint64_t word = next_word(s);
  return static_cast<double>(static_cast<std::int64_t>(word >> 11U) | 1) * 0x1p-53;
}

/// The n rates lie in about sqrt(n) groups of sqrt(n), so choosing a reaction takes two short
/// scans.
class SparseStepper {
 public:
  SparseStepper(const SparsePlan& plan, double* rows)
      : plan_(plan),
        rows_(rows),
        state_(rows + kFirstSpeciesRow, plan.problem->species.size()),
        decision_(plan.control, {rows + species_row(state_.size()), plan.problem->inputs.size()}),
        shift_(static_cast<unsigned>(std::bit_width(plan.laws.size())) / 2),
        sums_((plan.laws.size() >> shift_) + 1),
        rates_(sums_.size() << shift_) {}

  /// Takes the path in the rows to its end, its pause or a fault.
  void run() {
    Stream stream;
    for (Row word = 0; word < stream.size(); ++word)
      stream[word] = std::bit_cast<std::uint64_t>(rows_[kStreamRow + word]);
    for (std::size_t j = 0; j < plan_.laws.size(); ++j) rates_[j] = rate(j);
    double& left = rows_[kLeftRow];
    while (left > 0 && rows_[kAllowanceRow] > 0) {
      rows_[kTotalRow] = refresh();
      run_burst(stream);
      if (!std::isfinite(rows_[kTotalRow] + rows_[kRunningRow])) left = 0;
    }
    for (Row word = 0; word < stream.size(); ++word)
      rows_[kStreamRow + word] = std::bit_cast<double>(stream[word]);
  }

 private:
  void run_burst(Stream& stream) {
    double total = rows_[kTotalRow];
    double cost = running_cost();
    double peak = total;
    for (int event = 0;
         event < kEventsPerRefresh && rows_[kAllowanceRow] > 0 && total >= kMinShareOfPeak * peak;
         ++event) {
      const double wait =
          std::isfinite(total + cost) ? -std::log(uniform(stream)) / std::fabs(total) : kInfinity;
      const double step = std::min(wait, rows_[kLeftRow]);
      rows_[kRunningRow] += cost * step;
      if ((rows_[kLeftRow] -= step) == 0) break;
      const std::size_t chosen = choose(uniform(stream) * total);
      if (chosen == rates_.size()) break;  // Rounding put the pick past the last rate.
      total += fire(plan_.events[chosen]);
      peak = std::max(peak, total);
      if (plan_.events[chosen].moves_cost) cost = running_cost();
      --rows_[kAllowanceRow];
    }
    rows_[kTotalRow] = total;
  }

  [[nodiscard]] std::size_t choose(double pick) const {
    std::size_t group = 0;
    for (; group + 1 < sums_.size() && pick >= sums_[group]; ++group) pick -= sums_[group];
    for (std::size_t j = group << shift_; j < (group + 1) << shift_; pick -= rates_[j++]) {
      if (pick < rates_[j]) return j;
    }
    return rates_.size();
  }

  /// Returns the change in the total rate.
  double fire(const SparsePlan::Event& event) {
    for (const auto& [row, change] : event.jump) rows_[row] += change;
    double total_change = 0;
    for (const std::uint32_t j : event.dependents) {
      const double fresh = rate(j);
      const double change = fresh - std::exchange(rates_[j], fresh);
      sums_[j >> shift_] += change;
      total_change += change;
    }
    return total_change;
  }

  double refresh() {
    for (std::size_t group = 0; group < sums_.size(); ++group) {
      const double* first = &rates_[group << shift_];
      sums_[group] = std::accumulate(first, first + (std::size_t{1} << shift_), 0.0);
    }
    return std::accumulate(sums_.begin(), sums_.end(), 0.0);
  }

  [[nodiscard]] double rate(std::size_t j) const {
    const SparsePlan::Law& law = plan_.laws[j];
    if (law.general == nullptr)
      return law.constant * rows_[law.first] * (rows_[law.second] - law.shift);
    return general_rate(*law.general);
  }

  /// The simulator explains a fault from the state that it stops in.
  [[nodiscard]] double general_rate(const Reaction& reaction) const {
    try {
      return propensity(*plan_.problem, reaction, decision_, state_, plan_.time);
    } catch (const InputError&) {
      return NAN;
    }
  }

  [[nodiscard]] double running_cost() const {
    return plan_.problem->costs.running.evaluate(
        plan_.problem->scope(decision_, state_, plan_.time));
  }

  const SparsePlan& plan_;
  double* rows_;
  State state_;
  DecisionRef decision_;
  unsigned shift_;
  std::vector<double> sums_;
  std::vector<double> rates_;
};

}  // namespace

void run_sparse_ssa(const SparsePlan& plan, const Interval& /*interval*/, LanePool& pool) {
  SparseStepper stepper(plan, pool.open(plan.memory, 1));
  for (; pool.remaining() > 0; pool.exchange(1)) stepper.run();
}

}  // namespace jumpctl::core
