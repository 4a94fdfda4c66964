#include "solve/temporal_difference/walkers.hpp"

#include <cmath>
#include <numeric>

#include "model/laws.hpp"
#include "model/target.hpp"

namespace jumpctl::core {

Walkers::Walkers(const LocalGenerator& generator, const ValueNetwork& network,
                 std::span<const double> states, const Stream& stream)
    : problem_(generator.problem()),
      network_(network),
      lookahead_(generator, network),
      gradient_(network.shape),
      stream_(stream),
      census_(problem_.species.size(), problem_.reactions.size()),
      start_(problem_.start()),
      rates_(problem_.reactions.size()),
      shares_(generator.options()) {
  for (std::size_t lane = 0; lane < kCount; ++lane)
    lookahead_.place(lane, states.subspan(lane * start_.size(), start_.size()));
}

Numbers Walkers::states() const {
  Numbers states;
  for (std::size_t lane = 0; lane < kCount; ++lane)
    append(states, {}, lookahead_.lane(lane).site.state);
  return states;
}

// An option's share is (1 - gap / 4T)^4. That is close to exp(-gap / T), and 0 for a clear loser.
// The curiosity keeps a loser in sight, since the network may be wrong where it leads.
Walkers::Visit Walkers::soften(std::size_t lane, const Regime& regime) {
  const LocalGenerator& generator = lookahead_.generator();
  const Controller::Lane& own = lookahead_.lane(lane);
  const std::span<const Lookahead::Prospect> prospects = lookahead_.prospects(lane);
  const std::span<const std::uint8_t> is_idle = lookahead_.idle_options(lane);
  const double steepness = 1 / (4 * regime.temperature);
  Visit visit{.value = own.value};
  std::ranges::fill(rates_, 0);
  for (std::size_t group = 0; group < own.options.size(); ++group) {
    const Range options{generator.first_option(group), generator.first_option(group + 1)};
    const double least = prospects[own.options[group]].score;
    double sum = 0;
    for (std::size_t o = options.first; o < options.last; ++o) {
      if (prospects[o].score == kInfinity) continue;
      // A maximum would compile to a branch, and this one cannot be predicted.
      const double line = 1 - (prospects[o].score - least) * steepness;
      const double root = (line + std::fabs(line)) / 2;
      sum += shares_[o] = (root * root) * (root * root) + regime.curiosity * (1 - is_idle[o]);
    }
    const double inverse = 1 / sum;
    for (std::size_t o = options.first; o < options.last; ++o) {
      if (prospects[o].score == kInfinity) continue;
      const double share = shares_[o] *= inverse;
      visit.cost += share * prospects[o].cost;
      visit.drift += share * prospects[o].drift;
      for (const auto& [reaction, formula] : generator.exits(o))
        rates_[reaction] += share * own.site.values[formula];
    }
  }
  return visit;
}

Walkers::Departure Walkers::move(std::size_t lane, double drawn) {
  std::size_t reaction = 0;
  double sum = 0;
  for (const double rate : rates_) reaction += (sum += rate) <= drawn ? 1 : 0;
  if (reaction < rates_.size()) {
    lookahead_.fire(lane, reaction);
    if (!is_at_target(problem_, lookahead_.lane(lane).site.state)) return Departure::Jump;
  }
  lookahead_.place(lane, start_);
  return reaction < rates_.size() ? Departure::Target : Departure::Restart;
}

void Walkers::sample(std::size_t lane, double time) {
  const std::span<const double> changes = lookahead_.changes(lane);
  for (std::size_t r = 0; r < rates_.size(); ++r) {
    census_.firings[r] += time * rates_[r];
    census_.value_jumps += time * rates_[r] * changes[r] * changes[r];
  }
  // The mixed cost can be constant though the options' costs differ.
  const LocalGenerator& generator = lookahead_.generator();
  const std::span<const Lookahead::Prospect> prospects = lookahead_.prospects(lane);
  for (std::size_t group = 0; const std::size_t best : lookahead_.lane(lane).options) {
    for (std::size_t o = generator.first_option(group); o < generator.first_option(group + 1);
         ++o) {
      if (prospects[o].score < kInfinity)
        census_.cost_choice +=
            time * shares_[o] * std::fabs(prospects[o].cost - prospects[best].cost);
    }
    ++group;
  }
  const Numbers& state = lookahead_.lane(lane).site.state;
  check_population_limit(problem_, state);
  for (std::size_t s = 0; s < state.size(); ++s) {
    const double shifted = state[s] - network_.centres[s];
    census_.counts[s] += time * shifted;
    census_.squares[s] += time * shifted * shifted;
    census_.highest[s] = std::max(census_.highest[s], state[s]);
  }
}

void Walkers::walk(const Regime& regime, std::size_t jumps) {
  // The census needs only a sample. A random one cannot fall into step with a cycle.
  constexpr std::size_t kJumpsPerSample = 8;
  std::array<std::size_t, kCount> lanes{};
  std::iota(lanes.begin(), lanes.end(), 0);
  for (const std::size_t lane : lanes)
    lookahead_.place(lane, Numbers(lookahead_.lane(lane).site.state));
  visits_.clear();
  features_.clear();
  for (std::size_t jump = 0; jump < jumps; ++jump) {
    lookahead_.decide(lanes);
    const bool is_sampled = draw_below(kJumpsPerSample, stream_) == 0;
    for (const std::size_t lane : lanes) {
      const std::span<const float> features = lookahead_.features(lane);
      features_.insert(features_.end(), features.begin(), features.end());
      Visit& visit = visits_.emplace_back(soften(lane, regime));
      const double rate = std::accumulate(rates_.begin(), rates_.end(), 0.0) + regime.restart;
      visit.stay = 1 / rate;
      if (is_sampled) sample(lane, kJumpsPerSample * visit.stay);
      visit.departure = move(lane, rate * unit_interval(next_word(stream_)));
    }
  }
  tally_leg();
}

void Walkers::tally_leg() {
  mean_ = {};
  for (const Visit& visit : visits_) {
    mean_.stay += visit.stay;
    mean_.cost += visit.stay * visit.cost;
    mean_.drift += visit.stay * visit.drift;
    mean_.value += visit.stay * visit.value;
  }
  check_cost_limit(problem_, mean_.cost);
  census_.events += static_cast<double>(visits_.size());
  census_.time += mean_.stay;
  census_.value += mean_.value;
  for (double* const sum : {&mean_.cost, &mean_.drift, &mean_.value}) *sum /= mean_.stay;
  // Where a run can end, a constant cost matters as much as one that varies.
  const double usual_cost = problem_.horizon.target ? 0 : mean_.cost;
  for (const Visit& visit : visits_) {
    census_.cost_deviation += visit.stay * std::fabs(visit.cost - usual_cost);
    census_.drift_size += visit.stay * std::fabs(visit.drift);
    census_.value_variance +=
        visit.stay * (visit.value - mean_.value) * (visit.value - mean_.value);
  }
}

void Walkers::add_direction(const Regime& regime, Numbers& numbers) {
  constexpr double kSmoothing = 0.2;
  // Without a target, adding a constant to the value changes nothing, so none is learnt.
  const bool is_relative = !problem_.horizon.target;
  const auto imbalance = [&](const Visit& visit) {
    return visit.cost + visit.drift - regime.discount * visit.value;
  };
  const double gain = is_relative ? imbalance(mean_) : 0;
  const auto residual = [&](const Visit& visit) {
    return (imbalance(visit) - gain) / network_.unit;
  };
  const double decay = 1 / regime.memory + regime.discount;
  const std::size_t count = visits_.size();

  errors_.assign(count + kCount, 0);
  double mean_error = 0;
  for (std::size_t i = count; i-- > 0;) {
    const Visit& visit = visits_[i];
    const double later = visit.departure == Departure::Jump ? errors_[i + kCount] : 0;
    errors_[i] = (visit.stay * residual(visit) + later) / (1 + visit.stay * decay);
    if (is_relative) mean_error += visit.stay / mean_.stay * errors_[i];
  }

  // The second term descends the squared residual itself, which settles the finest differences.
  coefficients_.assign(count, 0);
  double squares = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Visit& visit = visits_[i];
    const double error = errors_[i] - mean_error;
    squares += visit.stay / mean_.stay * error * error;
    coefficients_[i] += static_cast<float>(visit.stay / mean_.stay * error);
    if (visit.departure == Departure::Restart || i + kCount >= count) continue;
    const auto pull = static_cast<float>(kSmoothing * regime.memory * residual(visit) *
                                         (regime.memory / mean_.stay));
    coefficients_[i] += pull;
    if (visit.departure == Departure::Jump) coefficients_[i + kCount] -= pull;
  }
  const Floats& direction = gradient_(network_.weights, features_, coefficients_);
  numbers.insert(numbers.end(), direction.begin(), direction.end());
  numbers.push_back(squares);
}

}  // namespace jumpctl::core
