// The states of a box, numbered as the cells of an array.
#pragma once

#include <cstddef>
#include <vector>

#include "model/problem.hpp"

namespace jumpctl::core {

/// A range of counts for each species, with both ends included.
struct Box {
  std::vector<double> low;
  std::vector<double> high;

  [[nodiscard]] bool contains(State state) const;
  /// For example, "prey 1 to 300, predator 1 to 250".
  [[nodiscard]] std::string describe(const Problem& problem) const;
};

/// A species that a conserved total determines gets no axis, so cells are not wasted on states
/// that the start rules out.
class Lattice {
 public:
  Lattice(const Problem& problem, Box box);

  [[nodiscard]] const Box& box() const { return box_; }
  /// The number of cells is a double, since that of a box too large to solve may overflow an
  /// integer.
  [[nodiscard]] double cells() const { return cells_; }

  /// How many cells apart a jump takes a state.
  [[nodiscard]] double offset_of(const Equation& equation) const;

  /// Writes a cell's state, and returns whether that is whole and in the box.
  bool state_of(std::size_t cell, std::span<double> state) const;
  /// `state` must lie in the box.
  [[nodiscard]] std::size_t cell_of(State state) const;

 private:
  struct Axis {
    std::size_t species = 0;
    std::vector<double> slopes;  ///< How each species changes with one step along this axis.
  };

  [[nodiscard]] double extent(std::size_t species) const {
    return box_.high[species] - box_.low[species] + 1;
  }
  void find_axes(const Problem& problem);

  Box box_;
  std::vector<double> start_;
  std::vector<Axis> axes_;       ///< Shortest first.
  std::vector<double> strides_;  ///< By species; 0 if it has no axis.
  double cells_ = 1;
};

}  // namespace jumpctl::core
