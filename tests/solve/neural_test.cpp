#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "solve/fitted/fitted.hpp"
#include "solve/neural/emphasis.hpp"
#include "solve/neural/fitting.hpp"
#include "solve/neural/neural.hpp"
#include "solve/neural/warm_start.hpp"
#include "solve/neural/whitening.hpp"
#include "solve/solver.hpp"
#include "support.hpp"

namespace jumpctl::core {
namespace {

constexpr const char* kFiveTanks = R"toml(
indices = { tank = 5 }
species = { "X[tank]" = 4 }
inputs = { "valve[tank]" = [0, 1] }
reactions = [{ for = "i in tank", equation = "0 -> X[i]", propensity = "8 * valve[i]" },
             { for = "i in tank", equation = "X[i] -> 0", rate = 1 }]
horizon = { end = 1, stages = 3 }
cost = { running = "sum(i in tank, (X[i] - 4)^2)" }
neural = { states = 600, rounds = 2 }
open_loop = { beam = 2, trajectories = 64 }
)toml";

TEST(Neural, LearnsTheSameBitsOnEveryInstructionSetWithFusedMultiplyAdd) {
  std::set<Floats> learnt;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (target > HWY_AVX2 && !learnt.empty()) continue;
    hwy::SetSupportedTargetsForTest(target);
    SerialRun serial(problem_from(kFiveTanks));
    RecordingSink sink;
    learnt.insert(
        solve(serial.run, Method::Neural, 0, sink).policy.tables[0].networks->advantage.weights);
    EXPECT_EQ(sink.order, (std::vector<std::size_t>{2, 1, 0}));
  }
  hwy::SetSupportedTargetsForTest(0);
  EXPECT_EQ(learnt.size(), 1);
}

TEST(Neural, TheAdvantageLossHasTheGradientThatFiniteDifferencesGive) {
  const Problem problem = problem_from(kFiveTanks, {"indices.tank=2"});
  const Factors factors(problem, Factoring::Separate);
  const BackupSamples samples{2, 3, 3, {4, 4}, {0, 0, 0, 0, 1, 0, 0, 1, 1}, {1.0, 1.7, 0.4}, {1}};
  AdvantageLoss error(factors, samples, 2);
  Floats outputs{0, 0.3F, -0.2F, 0.1F, 0.4F, 0.5F, -0.6F, 0.2F, 0.9F};
  Floats loadings = fresh_networks(factors, standardise({4, 4}, 2), 16, 1).loadings;
  for (float& loading : loadings) loading *= 10;
  const std::span<const AdvantageLoss::Term> first =
      error.terms(0, level_costs(factors, outputs, loadings));
  const std::vector<AdvantageLoss::Term> held(first.begin(), first.end());
  const auto loss = [&] {
    double sum = 0;
    double squares = 0;
    double weights = 0;
    for (std::size_t variant = 0; variant < held.size(); ++variant) {
      const double residual =
          level_costs(factors, outputs, loadings).of(factors, samples.decision(0, variant)) -
          samples.returns[variant] / 2;
      sum += held[variant].weight * residual;
      squares += held[variant].weight * residual * residual;
      weights += held[variant].weight;
    }
    return (squares - sum * sum / weights) / 2;
  };
  const auto slope = [&](float& number) {
    constexpr float kNudge = 1.0F / 1024;
    const float before = std::exchange(number, number + kNudge);
    const double above = loss();
    number = before - kNudge;
    const double below = loss();
    number = before;
    return (above - below) / (2 * kNudge);
  };
  Floats by_output = outputs;
  Floats by_loading(loadings.size());
  error.differentiate(0, by_output, loadings, by_loading);
  for (std::size_t i = 0; i < outputs.size(); ++i)
    EXPECT_NEAR(by_output[i], slope(outputs[i]), 1e-3) << i;
  for (std::size_t i = 0; i < loadings.size(); ++i)
    EXPECT_NEAR(by_loading[i], slope(loadings[i]), 1e-3) << i;
}

TEST(Neural, WhiteningAndRestoringMultiplyByTheInverseOfTheMoments) {
  const Layer layer{0, 2, 1};
  const Numbers moments{4, 1, 1, 2};
  const Whitening whitening(layer, moments.data(), 2, 0);
  Floats gradient(layer.end());
  Floats white(layer.end());
  gradient[layer.at(0)] = 7;
  whitening.whiten(gradient, white);
  whitening.restore(white, gradient);
  EXPECT_NEAR(gradient[layer.at(0)], 2, 1e-4);
  EXPECT_NEAR(gradient[layer.at(1)], -1, 1e-4);
}

TEST(Neural, StatesFarAboveTheMedianWeighLess) {
  const Numbers weights = emphasis_of(Numbers{0, 1, 2, 3, 4, 5, 6, 40});
  EXPECT_EQ(weights[0], weights[4]);
  EXPECT_DOUBLE_EQ(weights[7] / weights[0], 4.0 / (4 + 36));
  EXPECT_DOUBLE_EQ(moments_of(weights).mean, 1);
}

TEST(Neural, BothFittingMethodsCheckTheirMemoryFirst) {
  RecordingSink sink;
  const std::vector<std::string> huge{"neural.width=512", "fitted.states=20000000",
                                      "horizon.stages=10000", "indices.tank=2"};
  SerialRun serial(problem_from(kFiveTanks, huge));
  Solution solution{.open_loop = {{{Sequence(10'000)}}}};
  EXPECT_TRUE(
      refuses([&] { solve_neural(serial.run, sink, solution); }, {"GB a rank", "neural.width"}));
  EXPECT_TRUE(
      refuses([&] { solve_fitted(serial.run, sink, solution); }, {"GB a rank", "fitted.states"}));
}

}  // namespace
}  // namespace jumpctl::core
