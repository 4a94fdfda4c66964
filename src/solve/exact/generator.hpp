// The generator of the process on a set of states, under one control and in one epoch.
#pragma once

#include <cstdint>
#include <vector>

#include "policy/state_set.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

/// A jump out of the set is either suppressed (reflecting), or ends the path (absorbing).
enum class Boundary : std::uint8_t { Reflecting, Absorbing };

/// A sparse matrix by rows, as (L v)(i) = sum of rate * (v(target) - v(i)), minus leak(i) * v(i).
struct RateMatrix {
  struct Jump {
    std::uint32_t target;
    double rate;
  };

  std::vector<std::size_t> first{0};  ///< Where each row starts in `jumps`, and then their end.
  std::vector<Jump> jumps;
  Numbers leak;

  [[nodiscard]] std::size_t size() const { return leak.size(); }
  [[nodiscard]] std::span<const Jump> row(std::size_t i) const {
    return std::span(jumps).subspan(first[i], first[i + 1] - first[i]);
  }
  /// The transpose carries a distribution forward in time.
  [[nodiscard]] RateMatrix transposed() const;
};

struct Generator {
  struct Exit {
    std::size_t from;
    double rate;
    std::vector<double> target;
  };

  /// Every rank must call this, and the rates must be sound in every state.
  Generator(const Run& run, const StateSet& states, std::size_t control, double time);

  RateMatrix matrix;  ///< Its leak is the rate of leaving the set.
  std::vector<Exit> exits;
  double top_rate = 0;        ///< The largest total rate.
  std::size_t bandwidth = 0;  ///< The longest jump, in places of the set's order.
  /// The entries that the stencil's slices hold, which are more than the jumps where runs are
  /// short.
  double stencil_entries = 0;
};

/// What a path pays over an interval. Each list is by state, and may be empty.
struct IntervalCosts {
  Numbers at_end;
  Numbers running;  ///< Per unit time, at the interval's start.
  Numbers slope;    ///< The time derivative of `running`.
};

/// Where paths are that have not left the set.
struct Occupation {
  Numbers at_end;  ///< The probability of each state.
  Numbers time;    ///< The expected time spent in each state.
};

}  // namespace jumpctl::core
