// An option is idle if another makes some reaction faster and none slower, as serving an empty
// queue is while another has jobs.
#pragma once

#include "model/local_generator.hpp"

namespace jumpctl::core {

/// The options beside which one counts as idle.
enum class Rivals : std::uint8_t { All, OfEqualCost };

class UsefulOptions {
 public:
  UsefulOptions(const LocalGenerator& generator, Rivals rivals);

  /// Lists those of a group's options that are allowed and not idle, in order. Of several with the
  /// same rates, only the first of the cheapest counts. Throws InputError if there is none.
  std::span<const std::size_t> find(std::size_t group, const Site& site);

 private:
  const LocalGenerator& generator_;
  Rivals rivals_;
  std::vector<std::size_t> places_;  ///< Of each reaction among those of its group.
  std::vector<double> costs_;
  std::vector<double> rates_;  ///< By option, then place.
  std::vector<std::size_t> useful_;
};

}  // namespace jumpctl::core
