#include "policy/state_set.hpp"

#include <algorithm>
#include <numeric>

namespace jumpctl::core {
namespace {

bool precedes(State a, State b) {
  return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
}

}  // namespace

void sort_unique_rows(std::vector<double>& rows, std::size_t width) {
  const auto row = [&](std::size_t index) { return State(&rows[index * width], width); };
  const auto before = [&](std::size_t a, std::size_t b) { return precedes(row(a), row(b)); };
  const auto not_before = [&](std::size_t a, std::size_t b) { return !before(a, b); };
  std::vector<std::size_t> order(rows.size() / width);
  std::iota(order.begin(), order.end(), 0);
  if (std::adjacent_find(order.begin(), order.end(), not_before) == order.end()) return;
  std::sort(order.begin(), order.end(), before);
  order.erase(std::unique(order.begin(), order.end(), not_before), order.end());
  std::vector<double> sorted;
  sorted.reserve(order.size() * width);
  for (const std::size_t index : order)
    sorted.insert(sorted.end(), row(index).begin(), row(index).end());
  rows = std::move(sorted);
}

StateSet::StateSet(std::size_t species, std::vector<double> counts)
    : species_(species),
      counts_(std::move(counts)),
      low_(species, kInfinity),
      high_(species, -kInfinity) {
  sort_unique_rows(counts_, species_);
  for (std::size_t i = 0; i < size(); ++i) {
    for (std::size_t s = 0; s < species_; ++s) {
      low_[s] = std::min(low_[s], (*this)[i][s]);
      high_[s] = std::max(high_[s], (*this)[i][s]);
    }
  }
}

std::optional<std::size_t> StateSet::find(State state) const {
  if (counts_.empty()) return std::nullopt;
  std::size_t first = 0;
  for (std::size_t length = size(); length > 1; length -= length / 2) {
    if (!precedes(state, (*this)[first + length / 2])) first += length / 2;
  }
  if (!std::equal(state.begin(), state.end(), (*this)[first].begin())) return std::nullopt;
  return first;
}

const NeighbourIndex& StateSet::index() const {
  std::call_once(indexed_, [&] { index_.emplace(counts_, species_); });
  return index_.value();
}

std::optional<std::size_t> StateSet::nearest(State state, double radius) const {
  if (counts_.empty()) return std::nullopt;
  // A radius such as 0.02 N must include a whole count on its boundary, however it was rounded.
  const double squared_radius = radius * radius * (1 + 1e-9);
  // No state is nearer than the nearest point of the box around them, so full boxes need no tree.
  std::vector<double> clamped(species_);
  double squared_distance = 0;
  for (std::size_t s = 0; s < species_; ++s) {
    clamped[s] = std::clamp(state[s], low_[s], high_[s]);
    squared_distance += (clamped[s] - state[s]) * (clamped[s] - state[s]);
  }
  if (squared_distance > squared_radius) return std::nullopt;
  if (const auto index = find(clamped)) return index;

  Neighbour found;
  if (index().search(state, squared_radius, {&found, 1}).empty()) return std::nullopt;
  return found.index;
}

}  // namespace jumpctl::core
