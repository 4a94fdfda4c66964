// The generator of the process on a set of states, under one control and in one epoch.
#pragma once

#include <cstdint>
#include <vector>

#include "model/problem.hpp"
#include "parallel/domain.hpp"
#include "policy/state_set.hpp"
#include "solve/exact/blend.hpp"

namespace jumpctl::core {

/// A jump out of the set is either suppressed (reflecting), or ends the path (absorbing).
enum class Boundary : std::uint8_t { Reflecting, Absorbing };

enum class Direction : std::uint8_t { Backward, Forward };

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
  /// The longest jump, in rows.
  [[nodiscard]] std::size_t bandwidth() const;
  /// The transpose carries a distribution forward in time.
  [[nodiscard]] RateMatrix transposed() const;
};

struct Generator {
  struct Exit {
    std::size_t from;
    double rate;
    std::vector<double> target;
  };

  Generator() = default;
  /// It has a row for each of the `cells`, which are some of the `states`, in their order. Jumps to
  /// the other states are left out.
  Generator(const Problem& problem, const StateSet& states, const std::vector<PointIndex>& cells,
            std::size_t control, Blend time);

  RateMatrix matrix;  ///< Its leak is the rate of leaving the states.
  std::vector<Exit> exits;
  double top_rate = 0;        ///< The largest total rate.
  std::size_t bandwidth = 0;  ///< The longest jump, in places of the states' order.
};

/// How many different numbers of places the jumps from these `rows` of the `states` move by.
std::size_t count_offsets(const Problem& problem, const StateSet& states, Range rows,
                          std::size_t control, Blend time);

/// How far one jump can change each species. An event that a jump triggers may set one to anything.
Numbers jump_radii(const Problem& problem);

/// What the work of a chain's equations depends on.
struct ChainShape {
  std::size_t states = 0;
  double top_rate = 0;
  std::size_t bandwidth = 0;
  /// About how many entries the stencil's slices hold, which are more than the jumps where runs are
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
