// Random small control problems with rare jumps, indicator costs and rewards, each with a solver of
// its own that shares no code with the program's.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace jumpctl::core {

class RandomChain {
 public:
  using Rule = std::function<std::size_t(std::size_t stage, int x, int y)>;

  explicit RandomChain(std::uint64_t seed);

  [[nodiscard]] std::string toml() const;
  /// A range for `exact.box` that cuts off a part of the chain.
  [[nodiscard]] std::string tight_box() const;

  /// The cost from the start on the whole chain: of the `rule`, or else of the best policy.
  [[nodiscard]] double cost(const Rule& rule = nullptr) const;

 private:
  struct Setting {
    double birth;
    double death;
    double rare_rate;
    double price;
  };
  struct Move {
    int x;
    int y;
    double rate;
  };

  [[nodiscard]] std::vector<Move> moves(const Setting& setting, int x, int y) const;
  [[nodiscard]] std::vector<double> stage_back(const Setting& setting,
                                               std::vector<double> value) const;
  [[nodiscard]] std::size_t place(int x, int y) const {
    const int cell = y * (max_x_ + 1) + x;
    return static_cast<std::size_t>(cell);
  }

  int max_x_;
  int max_y_;
  bool declares_max_;  ///< Otherwise the rates end the chain, and the costs have no known ceiling.
  int start_;
  int box_;
  int long_jump_;
  int penalised_from_;
  int rewarded_from_;
  std::size_t stages_;  ///< 0 for an infinite horizon.
  double step_;
  double discount_;
  double arrival_;
  double conversion_;
  double holding_;
  double penalty_;
  double reward_;
  std::vector<Setting> settings_;
};

/// How many cases a property gets: `usual`, or the number in $JUMPCTL_PROPERTY_CASES.
std::uint64_t property_cases(std::uint64_t usual);

}  // namespace jumpctl::core
