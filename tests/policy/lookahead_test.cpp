#include "policy/network/lookahead.hpp"

#include <gtest/gtest.h>

#include <random>

#include "model/constraints.hpp"
#include "simulate/every_target.hpp"
#include "solve/box/moves.hpp"
#include "solve/temporal_difference/training.hpp"
#include "solve/temporal_difference/value_gradient.hpp"

namespace jumpctl::core {
namespace {

/// It has bounds, a burst, mass action, a constraint on the state, and a rate that is faulty where
/// its option is forbidden.
constexpr const char* kWorkshop = R"toml(
species = { A = { count = 2, max = 7 }, B = { count = 1, min = 1 }, C = 0 }
inputs = { serve = [0, 1, 2], speed = [1, 2] }
constraints = { staffed = "speed == 1 or C >= 2" }
reactions = [{ equation = "0 -> 2 A", propensity = 1 },
             { equation = "A -> B", propensity = "3 * (serve == 1)" },
             { equation = "2 B -> C", rate = "0.3 * (serve == 2)" },
             { equation = "C -> 0", propensity = "if(speed == 2, C - 1.5, 0.4)" }]
horizon = { decisions = "jumps", average = true }
cost = { running = "A + 2 * B + C^2 - 0.5 * serve * A + speed" }
)toml";

ValueNetwork random_value_network(const Problem& problem, std::size_t width) {
  ValueNetwork network = Learner::untrained(problem, width, 0, 1).network;
  std::mt19937_64 random(2);
  for (float& weight : std::span(network.weights).subspan(network.shape.last().start))
    weight = std::normal_distribution(0.0F, 1.0F)(random);
  network.unit = 3;
  return network;
}

/// The network written for clarity, in double precision.
double plain_value(const ValueNetwork& network, const Numbers& weights, State state) {
  const auto apply = [&](Layer layer, const Numbers& inputs) {
    Numbers sums(layer.columns);
    for (std::size_t row = 0; row < layer.rows; ++row) {
      for (std::size_t column = 0; column < layer.columns; ++column)
        sums[column] += (row < inputs.size() ? inputs[row] : 1) * weights[layer.at(row, column)];
    }
    return sums;
  };
  double value = 0;
  Numbers features;
  for (std::size_t s = 0; s < state.size(); ++s) {
    const double x = state[s];
    append(features, {},
           {(x - network.centres[s]) * network.scales[s], 1 / (1 + x) - 0.5, 1.4 - 16 / (8 + x)});
  }
  Numbers ramps = apply(network.shape.first(), features);
  for (double& z : ramps) z = (z + std::sqrt(z * z + 1)) / 2;
  for (std::size_t j = 0; const double z : apply(network.shape.second(), ramps))
    value += network.unit * weights[network.shape.last().at(0, j++)] * z * z;
  return value;
}

/// The cost plus the drift of the value, by the problem's own definitions.
double plain_drift(const Problem& problem, const ValueNetwork& network, DecisionRef decision,
                   State state) {
  const Numbers weights(network.weights.begin(), network.weights.end());
  double drift = running_cost(problem, decision, state, 0);
  Numbers after;
  for (const Reaction& reaction : problem.reactions) {
    const double rate = propensity(problem, reaction, decision, state, 0);
    if (rate == 0) continue;
    successor_state(problem, reaction, decision, state, 0, after);
    drift += rate * (plain_value(network, weights, after) - plain_value(network, weights, state));
  }
  return drift;
}

class ValueKernels : public EveryTarget {};
JUMPCTL_TEST_EVERY_TARGET(ValueKernels);

TEST_P(ValueKernels, TakeTheDecisionOfLeastDriftAllAlongAPath) {
  const Problem problem = problem_from(kWorkshop);
  const LocalGenerator generator(problem);
  std::mt19937_64 random(3);
  for (const std::size_t width : {16U, 80U}) {
    const ValueNetwork network = random_value_network(problem, width);
    Lookahead lookahead(generator, network);
    const Controller::Lane& lane = lookahead.lane(2);
    lookahead.place(2, problem.start());
    for (std::size_t jump = 0; jump < sample_size(200); ++jump) {
      lookahead.decide(std::array<std::size_t, 1>{2});
      const State state = lane.site.state;
      double least = kInfinity;
      for (const Decision& decision : problem.decisions) {
        if (allows(problem, decision, 0, state))
          least = std::min(least, plain_drift(problem, network, decision, state));
      }
      const Decision decision = generator.decision(lane.options);
      ASSERT_TRUE(allows(problem, decision, 0, state));
      ASSERT_NEAR(running_cost(problem, decision, state, 0) + lane.drift, least,
                  1e-3 * (1 + std::fabs(least)));
      std::size_t reaction = 0;
      do {
        reaction = random() % problem.reactions.size();
      } while (propensity(problem, problem.reactions[reaction],
                          Decision{0, {reaction == 1 ? 1.0 : 2.0, 1}}, state, 0) == 0);
      lookahead.fire(2, reaction);
    }
  }
}

TEST(Lookahead, FarOutTheGuardServesTheLongestQueueWhateverTheNetworkSays) {
  const Problem problem = example("criss-cross");
  const LocalGenerator generator(problem);
  ValueNetwork network = random_value_network(problem, 16);
  network.guard = 1;
  Lookahead lookahead(generator, network);
  EXPECT_EQ(lookahead.decide_in(Numbers{9000, 500, 10}).inputs, Numbers{1});
  EXPECT_EQ(lookahead.decide_in(Numbers{500, 9000, 10}).inputs, Numbers{2});
}

TEST_P(ValueKernels, GiveTheGradientThatFiniteDifferencesDo) {
  const Problem problem = problem_from(kWorkshop);
  const LocalGenerator generator(problem);
  const ValueNetwork network = random_value_network(problem, 16);
  const std::array<Numbers, 2> states{{{0, 1, 5}, {6, 2, 0}}};
  const std::array coefficients{0.5F, -2.0F};
  Lookahead lookahead(generator, network);
  std::vector<float> features;
  for (const Numbers& state : states) {
    lookahead.place(0, state);
    features.insert(features.end(), lookahead.features(0).begin(), lookahead.features(0).end());
  }
  const Floats gradient = ValueGradient(network.shape)(network.weights, features, coefficients);
  const auto loss = [&](std::size_t weight, double nudge) {
    Numbers weights(network.weights.begin(), network.weights.end());
    weights[weight] += nudge;
    return (coefficients[0] * plain_value(network, weights, states[0]) +
            coefficients[1] * plain_value(network, weights, states[1])) /
           network.unit;
  };
  for (std::size_t weight = 0; weight < gradient.size(); weight += 7) {
    const double slope = (loss(weight, 1e-5) - loss(weight, -1e-5)) / 2e-5;
    EXPECT_NEAR(gradient[weight], slope, 1e-4 * (1 + std::fabs(slope))) << weight;
  }
}

TEST(ValueLearning, HasTheSameBitsOnEveryInstructionSetWithFusedMultiplyAdd) {
  std::set<Floats> learnt;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (target > HWY_AVX2 && !learnt.empty()) continue;
    hwy::SetSupportedTargetsForTest(target);
    const SerialRun serial(problem_from(kWorkshop, {"solver.effort=0.01"}));
    learnt.insert(learn_value(serial.run).network.weights);
  }
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_EQ(learnt.size(), 1);
}

TEST(ValueLearning, TellsAWreckedPolicyFromASoundOne) {
  const SerialRun serial(example("criss-cross", {"solver.effort=0.05"}));
  const Learner learner = learn_value(serial.run);
  ValueNetwork candidate = learner.network;
  candidate.unit *= 1.1;
  EXPECT_FALSE(is_setback(serial.run, learner, candidate, 200, 0));
  candidate.unit *= -1;
  EXPECT_TRUE(is_setback(serial.run, learner, candidate, 200, 0));
}

}  // namespace
}  // namespace jumpctl::core
