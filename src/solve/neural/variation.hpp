// Chooses the decisions to try in a state. Many factors change at once, so that every path says
// something about all of them, and the work does not grow with their number.
#pragma once

#include "model/decision_search.hpp"
#include "simulate/streams.hpp"

namespace jumpctl::core {

/// Whether the factor is an input with so many levels that neighbours must learn from each other.
inline bool is_graded(const Factors& factors, std::size_t factor) {
  constexpr std::size_t kMaxUngraded = 8;
  return factor > 0 && factors.levels(factor) > kMaxUngraded;
}

class Variation {
 public:
  explicit Variation(const Factors& factors);

  /// The number of decisions for each state.
  static std::size_t variants_of(const Factors& factors);

  /// Appends that many allowed decisions around the `present` one, which must be allowed itself.
  void vary(const Levels& present, std::size_t stage, State state, Stream& random,
            Levels& variants);

  /// Changes some factors of `decision` at random, whatever the constraints say.
  void perturb(Decision& decision, Stream& random) const;

 private:
  [[nodiscard]] std::uint16_t other_level(std::size_t factor, std::size_t level,
                                          Stream& random) const;
  void make_allowed(std::span<std::uint16_t> levels, const Levels& present, std::size_t stage,
                    State state, Stream& random);

  const Factors& factors_;
  bool has_several_;  ///< Whether more than one factor can vary.
  DecisionSearch search_;
  std::vector<float> wishes_;
  Decision decision_;
};

}  // namespace jumpctl::core
