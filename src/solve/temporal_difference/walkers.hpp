// A few paths that follow a network's softened policy from leg to leg, and tell from its residuals
// how its weights should move. docs/theory/neural-long-run.md has the formulas.
#pragma once

#include "policy/network/lookahead.hpp"
#include "simulate/streams.hpp"
#include "solve/temporal_difference/census.hpp"
#include "solve/temporal_difference/value_gradient.hpp"

namespace jumpctl::core {

/// The conditions of one leg.
struct Regime {
  double temperature = 0;  ///< In cost per unit time.
  double discount = 0;
  double restart = 0;    ///< The rate at which a walker goes back to the start.
  double memory = 0;     ///< The time over which residuals are summed.
  double curiosity = 0;  ///< The least weight of an option that is not idle, beside the best one's.
};

class Walkers {
 public:
  static constexpr std::size_t kCount = Controller::kLanes;

  /// `generator` and `network` must outlive this. There are `kCount` of the `states`.
  Walkers(const LocalGenerator& generator, const ValueNetwork& network,
          std::span<const double> states, const Stream& stream);

  /// Takes each walker through so many jumps.
  void walk(const Regime& regime, std::size_t jumps);
  /// Appends the direction in which the last leg would move the weights, and then the sum of the
  /// squares of the errors that it rests on. Both are in the network's units.
  void add_direction(const Regime& regime, Numbers& numbers);

  [[nodiscard]] Numbers states() const;
  [[nodiscard]] const Census& census() const { return census_; }

 private:
  enum class Departure : std::uint8_t { Jump, Restart, Target };
  struct Visit {
    double stay;  ///< Its mean, which has less noise than a drawn one.
    double cost;
    double drift;
    double value;
    Departure departure;
  };

  /// Mixes the options' rates into `rates_`, and their costs and drifts into the visit.
  Visit soften(std::size_t lane, const Regime& regime);
  Departure move(std::size_t lane, double drawn);
  void sample(std::size_t lane, double time);
  void tally_leg();

  const Problem& problem_;
  const ValueNetwork& network_;
  Lookahead lookahead_;
  ValueGradient gradient_;
  Stream stream_;
  Census census_;
  Numbers start_;
  Numbers rates_;   ///< By reaction.
  Numbers shares_;  ///< By option.

  // These describe the last leg. The arrays are by jump, then walker.
  std::vector<Visit> visits_;
  std::vector<float> features_;
  Visit mean_{};  ///< Over time. Its `stay` is the whole time.
  Numbers errors_;
  std::vector<float> coefficients_;
};

}  // namespace jumpctl::core
