#include "solve/random_chain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "parallel/environment.hpp"

namespace jumpctl::core {
namespace {

constexpr double kDecayOfY = 0.7;

}  // namespace

RandomChain::RandomChain(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto between = [&](double low, double high) {
    return std::lerp(low, high, std::ldexp(static_cast<double>(random() >> 11U), -53));
  };
  const auto whole = [&](int low, int high) { return static_cast<int>(between(low, high + 1)); };
  const auto decades = [&](double low, double high) { return std::pow(10, between(low, high)); };
  max_y_ = whole(0, 1) * whole(10, 20);
  max_x_ = max_y_ > 0 ? whole(25, 45) : whole(20, 400);
  declares_max_ = whole(0, 2) > 0;
  start_ = whole(0, 6);
  box_ = whole(start_, std::min(max_x_, 40));
  long_jump_ = whole(0, 1) == 0 ? whole(1, 3) : whole(max_x_ / 4, max_x_ - 6);
  penalised_from_ = whole(8, std::min(max_x_, 60));
  rewarded_from_ = whole(8, std::min(max_x_, 60));
  stages_ = static_cast<std::size_t>(whole(0, 4));
  step_ = between(0.3, 1.2);
  discount_ = stages_ == 0 ? between(1, 2) / step_ : whole(0, 1) * between(0, 0.5);
  arrival_ = whole(0, 3) > 0 ? between(0.2, 4) : 0;
  conversion_ = max_y_ > 0 ? between(0.1, 1) : 0;
  holding_ = whole(0, 1) * between(0, 1);
  penalty_ = whole(0, 3) > 0 ? decades(0, 7) : 0;
  reward_ = whole(0, 1) * decades(0, 4);
  for (int control = whole(2, 3); control > 0; --control)
    settings_.push_back(
        {between(0, 1.3), between(0.2, 1.5), whole(0, 2) > 0 ? decades(-8, -2) : 0, between(0, 2)});
}

std::string RandomChain::toml() const {
  const auto limit = [&](int max) { return declares_max_ ? fmt::format(", max = {}", max) : ""; };
  std::string text = fmt::format(
      R"(species = {{ X = {{ count = {0}{1} }}, Y = {{ count = 0{2} }} }}
parameters = {{ birth = 0, death = 0, rare = 0, price = 0 }}
reactions = [
  {{ equation = '0 -> X', propensity = '({3} + birth * X) * (X < {4})' }},
  {{ equation = 'X -> 0', rate = 'death' }},
  {{ equation = 'X -> Y', propensity = '{5} * X * (Y < {6})' }},
  {{ equation = 'Y -> 0', rate = {7} }},
  {{ equation = '0 -> {8} X', propensity = 'rare * (X + {8} <= {4})' }},
]
cost.running = 'price + {9} * X + {10} * (X + Y >= {11})'
cost.{12} = '-{13} * (X >= {14})'
horizon = {{ discount = {15}, {16} }}
)",
      start_, limit(max_x_), limit(max_y_), arrival_, max_x_, conversion_, max_y_, kDecayOfY,
      long_jump_, holding_, penalty_, penalised_from_, stages_ == 0 ? "stage" : "terminal", reward_,
      rewarded_from_, discount_,
      stages_ == 0
          ? fmt::format("step = {}", step_)
          : fmt::format("end = {}, stages = {}", step_ * static_cast<double>(stages_), stages_));
  for (std::size_t i = 0; i < settings_.size(); ++i) {
    const auto& [birth, death, rare_rate, price] = settings_[i];
    text += fmt::format(
        "[[controls]]\nname = 'c{}'\nset = {{ birth = {}, death = {}, rare = {}, price = {} }}\n",
        i, birth, death, rare_rate, price);
  }
  return text;
}

std::string RandomChain::tight_box() const {
  return fmt::format("exact.box={{X=[0, {}], Y=[0, {}]}}", box_, max_y_);
}

std::vector<RandomChain::Move> RandomChain::moves(const Setting& setting, int x, int y) const {
  std::vector<Move> all{{x + 1, y, arrival_ + setting.birth * x},
                        {x - 1, y, setting.death * x},
                        {x - 1, y + 1, conversion_ * x},
                        {x, y - 1, kDecayOfY * y},
                        {x + long_jump_, y, setting.rare_rate}};
  std::erase_if(
      all, [&](const Move& move) { return move.rate == 0 || move.x > max_x_ || move.y > max_y_; });
  return all;
}

// Takes Taylor steps of the backward equation, each short against the fastest rate.
std::vector<double> RandomChain::stage_back(const Setting& setting,
                                            std::vector<double> value) const {
  constexpr int kOrder = 24;
  struct Entry {
    std::size_t from;
    std::size_t to;
    double rate;
  };
  std::vector<Entry> entries;
  std::vector<double> running(value.size());
  double fastest = 0;
  for (int y = 0; y <= max_y_; ++y) {
    for (int x = 0; x <= max_x_; ++x) {
      double total = 0;
      for (const Move& move : moves(setting, x, y)) {
        entries.push_back({place(x, y), place(move.x, move.y), move.rate});
        fastest = std::max(fastest, total += move.rate);
      }
      running[place(x, y)] =
          setting.price + holding_ * x + (x + y >= penalised_from_ ? penalty_ : 0);
    }
  }
  const int steps = static_cast<int>(fastest * step_ / 2) + 1;
  for (int step = 0; step < steps; ++step) {
    std::vector<double> term = value;
    for (int order = 1; order <= kOrder; ++order) {
      std::vector<double> slope = order == 1 ? running : std::vector<double>(value.size());
      for (const auto& [from, to, rate] : entries) slope[from] += rate * (term[to] - term[from]);
      for (std::size_t i = 0; i < value.size(); ++i)
        value[i] += term[i] = slope[i] * step_ / steps / order;
    }
  }
  return value;
}

// Values are as seen from each stage's start. On an infinite horizon, the stages go on until the
// discount factor is under 1e-16.
double RandomChain::cost(const Rule& rule) const {
  const std::size_t stages =
      stages_ > 0 ? stages_ : static_cast<std::size_t>(40 / (discount_ * step_));
  const auto reward_at = [&](int x) { return x >= rewarded_from_ ? reward_ : 0; };
  std::vector<double> value(place(max_x_, max_y_) + 1);
  for (std::size_t i = 0; i < value.size() && stages_ > 0; ++i)
    value[i] = -reward_at(static_cast<int>(i) % (max_x_ + 1));
  for (std::size_t stage = stages; stage-- > 0;) {
    for (double& later : value) later *= std::exp(-discount_ * step_);
    std::vector<std::vector<double>> q;
    q.reserve(settings_.size());
    for (const Setting& setting : settings_) q.push_back(stage_back(setting, value));
    for (std::size_t i = 0; i < value.size(); ++i) {
      const int x = static_cast<int>(i) % (max_x_ + 1);
      const int y = static_cast<int>(i) / (max_x_ + 1);
      value[i] = q[rule ? rule(stage, x, y) : 0][i];
      for (std::size_t control = 1; !rule && control < q.size(); ++control)
        value[i] = std::min(value[i], q[control][i]);
      if (stages_ == 0) value[i] -= reward_at(x);
    }
  }
  return value[place(start_, 0)];
}

std::uint64_t property_cases(std::uint64_t usual) {
  const std::optional<std::string> cases = environment_text({"JUMPCTL_PROPERTY_CASES"});
  return cases ? std::stoull(*cases) : usual;
}

}  // namespace jumpctl::core
