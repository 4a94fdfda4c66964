#include "solve/exact/uniformizer.hpp"

#include <cmath>

#include "solve/exact/poisson_weights.hpp"
#include "solve/exact/power_series.hpp"

namespace jumpctl::core {

double price_of_uniformization(double states, double jumps, double mean_steps) {
  // The time to read one array for one state in one step, on a core with AVX2.
  constexpr double kSecondsPerLoad = 1e-10;
  // Beside two arrays for each jump, a step reads the values and two costs, and writes the values.
  constexpr double kOtherArrays = 4;
  // Poisson weights are negligible from about this many standard deviations past their mean.
  constexpr double kPoissonTail = 12;
  // Setting up a step takes about as long as this many loads, which matters on small sets.
  constexpr double kStepOverhead = 500;
  const double steps = mean_steps + kPoissonTail * (std::sqrt(mean_steps) + 2);
  return steps * (2 * jumps + kOtherArrays * states + kStepOverhead) * kSecondsPerLoad;
}

// The expectation is the sum over k of P^k applied to each cost. The cost at the end is weighted by
// the probability of exactly k steps, and the running cost by the expected time between step k and
// the next.
std::vector<Numbers> uniformize(const Domain& domain, std::vector<Integration> integrations,
                                double length, Boundary boundary, Direction direction) {
  std::vector<Chain*> chains;
  std::vector<PowerSeries> series;
  for (Integration& integration : integrations) {
    auto [chain, costs] = std::move(integration);
    const double rate = chain->uniformization_rate();
    const PoissonWeights steps(rate * length);
    const auto weights = [steps, mean_wait = 1 / rate](std::size_t k) -> PowerSeries::Weights {
      return {steps.exactly(k), steps.more_than(k) * mean_wait,
              steps.more_than(k + 1) * static_cast<double>(k + 1) * mean_wait * mean_wait};
    };
    chains.push_back(chain);
    series.push_back({chain->stencils(),
                      chain->control(),
                      {std::move(costs.at_end), std::move(costs.running), std::move(costs.slope)},
                      steps.end(),
                      weights});
  }
  Chain::make_stencils(chains, direction);
  return sum_series(domain, std::move(series), boundary);
}

// The transposed generator is q (P - I).
std::vector<Numbers> net_inflows(const Domain& domain, std::span<Chain* const> chains,
                                 const std::vector<Numbers>& times) {
  const auto weights = [](std::size_t k) { return PowerSeries::Weights{k == 0 ? -1.0 : 1.0}; };
  std::vector<PowerSeries> series;
  for (std::size_t i = 0; i < chains.size(); ++i)
    series.push_back({chains[i]->stencils(), chains[i]->control(), {times[i]}, 2, weights});
  Chain::make_stencils(chains, Direction::Forward);
  std::vector<Numbers> inflows = sum_series(domain, std::move(series), Boundary::Absorbing);
  for (std::size_t i = 0; i < chains.size(); ++i) {
    for (double& inflow : inflows[i]) inflow *= chains[i]->uniformization_rate();
  }
  return inflows;
}

}  // namespace jumpctl::core
