// A policy that decides at every jump, as it runs beside a few paths. It follows their jumps, and
// so need not work out each state anew. Each thread needs its own.
#pragma once

#include <array>

#include "model/local_generator.hpp"

namespace jumpctl::core {

class Controller {
 public:
  /// So many paths decide together, which hides the latency of each.
  static constexpr std::size_t kLanes = 4;

  struct Lane {
    Site site;
    std::vector<std::size_t> options;  ///< The decision, by group.
    /// The policy's value function, if it has one, less its offset; and how fast that changes under
    /// the decision.
    double value = 0;
    double drift = 0;
  };

  /// `generator` must outlive this, and its problem must have no events if a lane is to `fire`.
  explicit Controller(const LocalGenerator& generator) : generator_(generator) {
    for (Lane& own : lanes_) own.options.resize(generator.groups().size());
  }
  virtual ~Controller() = default;

  [[nodiscard]] const LocalGenerator& generator() const { return generator_; }
  [[nodiscard]] const Lane& lane(std::size_t index) const { return lanes_[index]; }

  virtual void place(std::size_t index, State state) {
    generator_.enter(state, lanes_[index].site);
  }
  /// The lane must have decided since it last moved.
  virtual void fire(std::size_t index, std::size_t reaction) {
    generator_.fire(reaction, lanes_[index].site);
  }
  /// Throws InputError for a state that allows no decision, or where a faulty rate or cost keeps it
  /// from one.
  virtual void decide(std::span<const std::size_t> indices) = 0;

  /// Uses the first lane.
  Decision decide_in(State state) {
    place(0, state);
    decide(std::array<std::size_t, 1>{0});
    return generator_.decision(lanes_[0].options);
  }

 protected:
  Lane& own_lane(std::size_t index) { return lanes_[index]; }

 private:
  const LocalGenerator& generator_;
  std::array<Lane, kLanes> lanes_;
};

}  // namespace jumpctl::core
