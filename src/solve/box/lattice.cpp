#include "solve/box/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace jumpctl::core {
namespace {

/// Jumps are small integers, so an entry below this is rounding error from the elimination.
constexpr double kRounding = 1e-9;

/// Clears the entry `column` of `row` with `pivot`, whose entry there is 1.
void eliminate(std::vector<double>& row, const std::vector<double>& pivot, std::size_t column) {
  const double factor = row[column];
  if (factor == 0) return;
  for (std::size_t s = 0; s < row.size(); ++s) {
    row[s] -= factor * pivot[s];
    if (std::fabs(row[s]) < kRounding) row[s] = 0;
  }
}

}  // namespace

bool Box::contains(State state) const {
  for (std::size_t s = 0; s < state.size(); ++s) {
    if (state[s] < low[s] || state[s] > high[s]) return false;
  }
  return true;
}

std::string Box::describe(const Problem& problem) const {
  std::string text;
  for (std::size_t s = 0; s < low.size(); ++s) {
    text +=
        fmt::format("{}{} {} to {}", s == 0 ? "" : ", ", problem.species[s].name, low[s], high[s]);
  }
  return text;
}

Lattice::Lattice(const Problem& problem, Box box)
    : box_(std::move(box)), start_(problem.start()), strides_(start_.size()) {
  find_axes(problem);
  for (const Axis& axis : axes_) {
    strides_[axis.species] = cells_;
    cells_ *= extent(axis.species);
  }
}

double Lattice::offset_of(const Equation& equation) const {
  double offset = 0;
  for (const auto& [species, change] : equation.jump)
    offset += static_cast<double>(change) * strides_[species];
  return std::fabs(offset);
}

// The axes are the reduced row echelon form of the jumps. The narrowest species are preferred as
// pivots, because they give the fewest cells.
void Lattice::find_axes(const Problem& problem) {
  std::vector<std::vector<double>> jumps;
  for (const Reaction& reaction : problem.reactions) {
    jumps.emplace_back(start_.size());
    for (const auto& [species, change] : reaction.equation.jump)
      jumps.back()[species] = static_cast<double>(change);
  }
  for (const std::size_t species : problem.assigned_species())
    jumps.emplace_back(start_.size())[species] = 1;
  std::vector<std::size_t> order(start_.size());
  std::iota(order.rbegin(), order.rend(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return extent(a) < extent(b); });
  for (const std::size_t species : order) {
    const auto found = std::find_if(jumps.begin(), jumps.end(),
                                    [&](const auto& jump) { return jump[species] != 0; });
    if (found == jumps.end()) continue;
    std::vector<double> pivot = *found;
    for (double& slope : pivot) slope /= (*found)[species];
    for (std::vector<double>& jump : jumps) eliminate(jump, pivot, species);
    for (Axis& axis : axes_) eliminate(axis.slopes, pivot, species);
    axes_.push_back({species, std::move(pivot)});
  }
}

bool Lattice::state_of(std::size_t cell, std::span<double> state) const {
  std::copy(start_.begin(), start_.end(), state.begin());
  for (const Axis& axis : axes_) {
    const auto length = static_cast<std::size_t>(extent(axis.species));
    const double change =
        box_.low[axis.species] + static_cast<double>(cell % length) - start_[axis.species];
    for (std::size_t s = 0; s < state.size(); ++s) state[s] += change * axis.slopes[s];
    cell /= length;
  }
  for (std::size_t s = 0; s < state.size(); ++s) {
    const double whole = std::round(state[s]);
    if (std::fabs(state[s] - whole) > std::sqrt(kRounding) || whole < box_.low[s] ||
        whole > box_.high[s])
      return false;
    state[s] = std::fabs(whole);
  }
  return true;
}

std::size_t Lattice::cell_of(State state) const {
  double cell = 0;
  for (std::size_t s = 0; s < state.size(); ++s) cell += (state[s] - box_.low[s]) * strides_[s];
  return static_cast<std::size_t>(cell);
}

}  // namespace jumpctl::core
