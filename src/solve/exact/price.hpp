// What the exact method is estimated to take before it has any states, from the box of pilot paths.
#pragma once

#include "solve/box/lattice.hpp"
#include "solve/exact/generator.hpp"
#include "solve/run.hpp"

namespace jumpctl::core {

struct ExactPrice {
  double core_seconds = 0;  ///< For one pass over every stage and control.
  double bytes = 0;         ///< On the master.
};

ExactPrice price_of_exact(const Run& run, const Lattice& lattice);

/// The core seconds that it takes to choose so many states and list their jumps.
double price_of_listing(const Run& run, double states);

/// Whatever the memory, one message of MPI must hold the Q-values of a stage.
double max_exact_states(const Run& run);

/// The memory that the master, which needs the most, takes for so many states.
double exact_bytes(const Run& run, double states);

/// The estimated core seconds of one sub-interval under one control, if the rates follow the time.
double price_of_following_time(const Problem& problem, const ChainShape& shape, double length);

}  // namespace jumpctl::core
