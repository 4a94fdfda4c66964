#include "solve/long_run/drift.hpp"

#include <algorithm>
#include <cmath>

#include "solve/exact/poisson_weights.hpp"

namespace jumpctl::core {
namespace {

double outflow_of(const DecisionProcess& process, std::size_t row) {
  double total = process.rows.leak[row] + process.blocked[row];
  for (const RateMatrix::Jump& jump : process.rows.row(row)) total += jump.rate;
  return total;
}

double uniformization_rate(const DecisionProcess& process, std::size_t option) {
  double top = 1 / process.problem().horizon.length(0);
  for (std::size_t state = 0; state < process.size(); ++state)
    top = std::max(top, outflow_of(process, process.row(state, 0, option)));
  return top;
}

/// The drift of each row.
class RowDrifts {
 public:
  RowDrifts(const DecisionProcess& process, Wall wall, const Numbers& values)
      : process_(process), wall_(wall), values_(values), held_(process.rows_per_state()) {}

  double operator()(std::size_t state, std::size_t group, std::size_t option) {
    if (!process_.is_held()) return at_once(state, process_.row(state, group, option));
    if (held_[option].empty()) held_[option] = over_a_step(option);
    return held_[option][state];
  }

 private:
  [[nodiscard]] double change(std::size_t state, std::size_t row, const Numbers& values) const {
    double sum = -process_.leak_at(row, wall_) * values[state];
    for (const auto& [target, rate] : process_.rows.row(row))
      sum += rate * (values[target] - values[state]);
    return sum;
  }

  [[nodiscard]] double at_once(std::size_t state, std::size_t row) const {
    return process_.cost_at(row, wall_) + change(state, row, values_);
  }

  /// By Dynkin's formula this is the mean of the drift along the step, which uniformization gives.
  /// Subtracting the values at the step's two ends would lose the digits that they share.
  [[nodiscard]] Numbers over_a_step(std::size_t option) const {
    const double step = process_.problem().horizon.length(0);
    const double rate = uniformization_rate(process_, option);
    const PoissonWeights jumps(rate * step);
    Numbers term(process_.size());
    Numbers mean(process_.size());
    for (std::size_t state = 0; state < term.size(); ++state) {
      const std::size_t row = process_.row(state, 0, option);
      term[state] = at_once(state, row);
      if (process_.landings.empty()) mean[state] = process_.stage_cost[row] / step;
    }
    Numbers next(term.size());
    for (std::size_t k = 0; k < jumps.end(); ++k, term.swap(next)) {
      const double weight = jumps.more_than(k) / (rate * step);
      const double wait = 1 / rate;
      for (std::size_t state = 0; state < term.size(); ++state) {
        mean[state] += weight * term[state];
        next[state] = term[state] + wait * change(state, process_.row(state, 0, option), term);
      }
    }
    return process_.landings.empty() ? mean : with_impulse(option, mean);
  }

  /// `after` is the mean drift over a step that starts where the impulse has landed.
  [[nodiscard]] Numbers with_impulse(std::size_t option, const Numbers& after) const {
    const double step = process_.problem().horizon.length(0);
    Numbers mean(process_.size());
    for (std::size_t state = 0; state < mean.size(); ++state) {
      const std::size_t row = process_.row(state, 0, option);
      const std::size_t landing = process_.landings[row].state;
      const double survival = process_.survival(row, wall_);
      const double toll =
          process_.lands(row, DecisionProcess::Landing::Kind::AtWall) ? wall_.toll : 0;
      mean[state] =
          survival * after[landing] +
          (process_.stage_cost[row] + toll + (survival * values_[landing] - values_[state])) / step;
    }
    return mean;
  }

  const DecisionProcess& process_;
  Wall wall_;
  const Numbers& values_;
  std::vector<Numbers> held_;  ///< By option, each made at the first need.
};

}  // namespace

Numbers drift_under(const DecisionProcess& process, Wall wall, const Numbers& values,
                    const Choices& choices) {
  RowDrifts drift_of(process, wall, values);
  Numbers drift(process.size());
  auto choice = choices.begin();
  for (std::size_t state = 0; state < drift.size(); ++state) {
    for (std::size_t group = 0; group < process.groups->size(); ++group)
      drift[state] += drift_of(state, group, *choice++);
  }
  return drift;
}

Numbers minimise_drift(const DecisionProcess& process, Wall wall, const Numbers& values,
                       Choices& choices) {
  constexpr double kRounding = 1e-14;
  RowDrifts drift_of(process, wall, values);
  Numbers drift(process.size());
  auto choice = choices.begin();
  for (std::size_t state = 0; state < drift.size(); ++state) {
    for (std::size_t group = 0; group < process.groups->size(); ++group, ++choice) {
      const auto size_of_terms = [&](std::size_t option) {
        const std::size_t row = process.row(state, group, option);
        return std::fabs(process.cost[row]) + outflow_of(process, row) * std::fabs(values[state]);
      };
      const std::uint16_t present = *choice;
      double least = drift_of(state, group, present);
      for (std::size_t option = 0; option < (*process.groups)[group].options.size(); ++option) {
        if (option == present || !process.allowed[process.row(state, group, option)]) continue;
        const double own = drift_of(state, group, option);
        if (own >= least ||
            own >= least - kRounding * (size_of_terms(option) + size_of_terms(*choice)))
          continue;
        least = own;
        *choice = static_cast<std::uint16_t>(option);
      }
      drift[state] += least;
    }
  }
  return drift;
}

double work_of_drift(const DecisionProcess& process) {
  // Poisson weights are negligible from about this many standard deviations past their mean.
  constexpr double kPoissonTail = 12;
  const auto entries = static_cast<double>(process.rows.jumps.size() + process.rows.size());
  if (!process.is_held()) return entries;
  double top = 0;
  for (std::size_t option = 0; option < process.rows_per_state(); ++option)
    top = std::max(top, uniformization_rate(process, option));
  const double mean = top * process.problem().horizon.length(0);
  return entries * (mean + kPoissonTail * (std::sqrt(mean) + 1));
}

}  // namespace jumpctl::core
