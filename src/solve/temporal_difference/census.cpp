#include "solve/temporal_difference/census.hpp"

#include <array>
#include <cmath>
#include <numeric>

namespace jumpctl::core {
namespace {

constexpr std::array kTotals{&Census::time,           &Census::events,     &Census::cost_deviation,
                             &Census::cost_choice,    &Census::drift_size, &Census::value,
                             &Census::value_variance, &Census::value_jumps};
constexpr std::array kSums{&Census::firings, &Census::counts, &Census::squares};

}  // namespace

Numbers Census::to_numbers() const {
  Numbers numbers;
  for (const auto total : kTotals) numbers.push_back(this->*total);
  for (const auto sums : kSums) append(numbers, {}, this->*sums);
  append(numbers, {}, highest);
  return numbers;
}

void Census::merge(std::span<const double> numbers) {
  auto next = numbers.begin();
  for (const auto total : kTotals) this->*total += *next++;
  for (const auto sums : kSums) {
    for (double& sum : this->*sums) sum += *next++;
  }
  for (double& count : highest) count = std::max(count, *next++);
}

ProcessScales scales_of(const Census& census, double horizon, bool has_target) {
  const Numbers& firings = census.firings;
  const double all = std::accumulate(firings.begin(), firings.end(), 0.0);
  const double squares = std::inner_product(firings.begin(), firings.end(), firings.begin(), 0.0);
  ProcessScales scales{.event = census.time / census.events,
                       .value = std::sqrt(census.value_variance / census.time)};
  scales.reaction = all > 0 ? census.time * all / squares : scales.event;
  // For an Ornstein-Uhlenbeck process, this ratio is the correlation time.
  const double ratio = census.value_jumps > 0 ? 2 * census.value_variance / census.value_jumps : 0;
  scales.relaxation = std::max(std::min(ratio, horizon), scales.reaction);
  scales.cost = std::max(census.cost_deviation, census.cost_choice) / census.time;
  // Where all is paid at the target, only the value shows how large the costs are.
  if (has_target) scales.cost = std::max(scales.cost, scales.value / scales.relaxation / 2);
  if (scales.cost == 0) scales.cost = census.drift_size > 0 ? census.drift_size / census.time : 1;
  return scales;
}

}  // namespace jumpctl::core
