#pragma once

#include <cstdint>
#include <vector>

#include "model/problem.hpp"

namespace jumpctl::core {

/// Numbers states in the order that they are met. It is a hash table with open addressing, whose
/// keys lie side by side, since a container of vectors would allocate for every state.
class StateIndex {
 public:
  explicit StateIndex(std::size_t species) : species_(species), slots_(kFirstSlots, kEmpty) {}

  [[nodiscard]] std::size_t size() const { return counts_.size() / species_; }
  /// The view lasts until the next state is added.
  State operator[](std::size_t number) const { return {&counts_[number * species_], species_}; }
  [[nodiscard]] const std::vector<double>& counts() const { return counts_; }

  /// Adds the state if it is new.
  std::uint32_t number_of(State state);

 private:
  static constexpr std::size_t kFirstSlots = 64;
  static constexpr std::uint32_t kEmpty = UINT32_MAX;

  std::uint32_t& slot_of(State state);

  std::size_t species_;
  std::vector<double> counts_;
  std::vector<std::uint32_t> slots_;  ///< A power of two, of which at most half are taken.
};

}  // namespace jumpctl::core
