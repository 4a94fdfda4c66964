#include "policy/network/network.hpp"

#include <gtest/gtest.h>

#include <random>

#include "policy/network/network_arrays.hpp"
#include "simulate/every_target.hpp"
#include "solve/neural/warm_start.hpp"

namespace jumpctl::core {
namespace {

Numbers normal_numbers(std::size_t count, double deviation, unsigned seed) {
  std::mt19937_64 random(seed);
  Numbers numbers(count);
  for (double& number : numbers)
    number = static_cast<float>(std::normal_distribution(0.0, deviation)(random));
  return numbers;
}

/// The network written for clarity, in double precision.
Numbers plain_outputs(const NetworkShape& shape, const Numbers& weights,
                      std::span<const double> features) {
  const auto apply = [&](Layer layer, Numbers inputs) {
    inputs.push_back(1);
    Numbers sums(layer.columns);
    for (std::size_t row = 0; row < layer.rows; ++row) {
      for (std::size_t column = 0; column < layer.columns; ++column)
        sums[column] += inputs[row] * weights[layer.at(row, column)];
    }
    return sums;
  };
  const auto ramp = [](Numbers values) {
    for (double& z : values) z = (z + std::sqrt(z * z + 1)) / 2;
    return values;
  };
  Numbers hidden =
      ramp(apply(shape.second(), ramp(apply(shape.first(), {features.begin(), features.end()}))));
  hidden.insert(hidden.end(), features.begin(), features.end());
  return apply(shape.last(), hidden);
}

/// A batch whose loss is half the sum of the squared outputs.
struct NetworkCase {
  NetworkCase(NetworkShape of, std::size_t count)
      : shape(of),
        rows(count),
        weights(normal_numbers(shape.weights(), 0.2, 1)),
        features(normal_numbers(rows * shape.features, 1, 2)),
        gradient(weights.size()) {
    Propagation propagation(shape);
    for (std::size_t row = 0; row < rows; ++row)
      std::ranges::transform(features_of(row), propagation.features(row).begin(),
                             [](double z) { return static_cast<float>(z); });
    Floats singles(weights.begin(), weights.end());
    for (std::size_t row = 0; row < shape.last().rows; ++row)
      std::fill(singles.data() + shape.last().at(row, shape.outputs),
                singles.data() + shape.last().at(row + 1), 0.0F);
    propagation.forward(singles, rows);
    for (std::size_t row = 0; row < rows; ++row)
      outputs.insert(outputs.end(), propagation.outputs(row).begin(),
                     propagation.outputs(row).end());
    propagation.backward(singles, rows, gradient);
  }

  [[nodiscard]] std::span<const double> features_of(std::size_t row) const {
    return std::span(features).subspan(row * shape.features, shape.features);
  }

  [[nodiscard]] double plain_loss(std::size_t weight, double nudge) const {
    Numbers nudged = weights;
    nudged[weight] += nudge;
    double loss = 0;
    for (std::size_t row = 0; row < rows; ++row) {
      for (const double output : plain_outputs(shape, nudged, features_of(row)))
        loss += output * output / 2;
    }
    return loss;
  }

  NetworkShape shape;
  std::size_t rows;
  Numbers weights;
  Numbers features;
  Floats outputs;
  Floats gradient;
};

class DenseKernels : public EveryTarget {};
JUMPCTL_TEST_EVERY_TARGET(DenseKernels);

TEST_P(DenseKernels, AgreeWithThePlainNetworkInEveryTile) {
  for (const std::size_t width : {16U, 32U, 48U, 112U}) {
    const NetworkCase batch({5, width, 19}, 11);
    for (std::size_t row = 0; row < batch.rows; ++row) {
      const Numbers plain = plain_outputs(batch.shape, batch.weights, batch.features_of(row));
      for (std::size_t i = 0; i < plain.size(); ++i)
        EXPECT_NEAR(batch.outputs[row * plain.size() + i], plain[i], 2e-5) << width;
    }
  }
}

TEST_P(DenseKernels, GiveTheGradientThatFiniteDifferencesDo) {
  const NetworkCase batch({3, 16, 2}, 5);
  for (const Layer layer : {batch.shape.first(), batch.shape.second(), batch.shape.last()}) {
    for (std::size_t row = 0; row < layer.rows; ++row) {
      const std::size_t weight = layer.at(row, 7 * row % layer.columns);
      const double slope =
          (batch.plain_loss(weight, 1e-5) - batch.plain_loss(weight, -1e-5)) / 2e-5;
      EXPECT_NEAR(batch.gradient[weight], slope, 1e-5 * (1 + std::fabs(slope))) << weight;
    }
  }
}

TEST_P(DenseKernels, TakeAdamsStepAndShrinkTheWeights) {
  Floats gradient(kFloatsPerLine, -2);
  Floats first(kFloatsPerLine, 1);
  Floats second(kFloatsPerLine, 14);
  turn_into_steps({.rate = 0.1F, .first_decay = 0.75F, .second_decay = 0.5F, .floor = 1}, gradient,
                  first, second);
  EXPECT_FLOAT_EQ(first[3], 0.25F);
  EXPECT_FLOAT_EQ(second[3], 9);
  EXPECT_FLOAT_EQ(gradient[3], 0.1F * 0.25F / (3 + 1));

  Floats weights(kFloatsPerLine);
  std::ranges::copy(std::array{3.0F, 1.25F, -1.0F}, weights.begin());
  take_steps(Floats(kFloatsPerLine, 1).data(), 0.5F, weights);
  EXPECT_EQ(Floats(weights.begin(), weights.begin() + 3), (Floats{1.5F, 0, -1.5F}));
}

constexpr const char* kTwoValves = "[species]\nX = 3\n[inputs]\na = [0, 1]\nb = [0, 1, 2]";

TEST(Networks, ComeBackFromTheirArraysUnlessOneIsDamaged) {
  const Problem problem = problem_from(kTwoValves);
  const StageNetworks networks =
      fresh_networks({problem, Factoring::Separate}, standardise({1, 5, 9}, 1), 16, 1);
  std::map<std::string, Numbers> arrays;
  for (const NetworkArray& array : to_arrays(networks)) arrays[array.name] = array.values;
  const auto read_from = [&](const std::map<std::string, Numbers>& source) {
    return from_arrays(problem, [&](const std::string& name) { return source.at(name); });
  };
  EXPECT_EQ(read_from(arrays).value().advantage.weights, networks.advantage.weights);
  EXPECT_EQ(read_from(arrays).value().loadings, networks.loadings);
  for (const char* name : {"centres", "units", "value_1", "value_3", "advantage_2", "loadings"}) {
    auto damaged = arrays;
    damaged[name].back() = NAN;
    EXPECT_FALSE(read_from(damaged)) << name;
    damaged[name].pop_back();
    EXPECT_FALSE(read_from(damaged)) << name;
  }
}

TEST(Networks, KeepTheirFunctionWhenCarriedOverToNearbyStates) {
  const Problem problem = problem_from(kTwoValves);
  StageNetworks networks =
      fresh_networks({problem, Factoring::Joint}, standardise({10, 20, 30}, 1), 16, 1);
  const Numbers weights = normal_numbers(networks.value.weights.size(), 0.3, 3);
  networks.value = {networks.value.shape, Floats(weights.begin(), weights.end()), 0, 1};
  const Numbers count{17};
  const std::vector<State> states{count};
  EXPECT_NEAR(carry_over(networks, standardise({12, 24, 36}, 1)).values(states)[0],
              networks.values(states)[0], 1e-5);
}

}  // namespace
}  // namespace jumpctl::core
