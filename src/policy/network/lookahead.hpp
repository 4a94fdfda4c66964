// The policy of a value network. It finds the value after every jump that could come next, and
// gives each group the option under which the cost and the value together rise most slowly.
#pragma once

#include "model/useful_options.hpp"
#include "policy/controller.hpp"
#include "policy/network/value_network.hpp"

namespace jumpctl::core {

class Lookahead final : public Controller {
 public:
  /// What an option brings, per unit time.
  struct Prospect {
    double cost = 0;
    double drift = 0;
    double score = 0;  ///< With the guard and the margin. A forbidden option's is infinite.
  };

  /// `network` must outlive this. When its weights have changed, each lane must be placed again.
  Lookahead(const LocalGenerator& generator, const ValueNetwork& network);

  void place(std::size_t index, State state) override;
  void fire(std::size_t index, std::size_t reaction) override;
  void decide(std::span<const std::size_t> indices) override;

  /// The first layer's inputs, which end with a 1 for the bias.
  [[nodiscard]] std::span<const float> features(std::size_t index) const {
    return views_[index].features;
  }
  /// These hold from a lane's decision until it moves. The last is by reaction.
  [[nodiscard]] std::span<const std::uint8_t> idle_options(std::size_t index) const {
    return views_[index].is_idle;
  }
  [[nodiscard]] std::span<const Prospect> prospects(std::size_t index) const {
    return views_[index].prospects;
  }
  [[nodiscard]] std::span<const double> changes(std::size_t index) const {
    return views_[index].changes;
  }

 private:
  /// What one reaction does to one species.
  struct Move {
    std::size_t species;
    double change;
  };
  /// What the network sees of a lane.
  struct View {
    std::vector<float> features;
    Floats sums;                         ///< Those of the first layer.
    std::vector<Shift> shifts;           ///< By move.
    std::vector<double> excess_changes;  ///< By move.
    std::vector<double> changes;
    std::vector<double> guard_changes;  ///< By reaction.
    std::vector<Prospect> prospects;
    std::vector<std::uint8_t> is_idle;  ///< By option.
  };
  struct Row {
    std::uint32_t lane;
    std::uint32_t reaction;
  };

  void see_species(std::size_t index, std::size_t species);
  [[nodiscard]] std::span<const Shift> shifts_of(const View& view, std::size_t reaction) const;
  [[nodiscard]] double guard_change(const View& view, std::size_t reaction) const;
  std::size_t list_jumps(std::span<const std::size_t> indices);
  void run_network(std::span<const Successor> successors);
  [[nodiscard]] double value_of(float output) const { return network_.unit * output; }
  void pay_at_targets(std::span<const Row> rows);
  void mark_idle(std::size_t index, std::size_t group);
  void choose(std::size_t index);

  const ValueNetwork& network_;
  UsefulOptions useful_;
  std::vector<Move> moves_;
  std::vector<std::size_t> first_moves_;            ///< By reaction, and then their end.
  std::vector<std::vector<std::size_t>> moves_of_;  ///< By species.
  std::array<View, kLanes> views_;

  std::vector<Row> rows_;
  std::vector<Successor> successors_;
  Floats ramps_;  ///< Each row ends with a 1 for the bias.
  Floats squares_;
  std::vector<float> outputs_;
  std::vector<double> after_;
};

}  // namespace jumpctl::core
