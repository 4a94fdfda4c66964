// The Q-values are a known surface plus normal noise, so the error of a fit is known too.
#include "solve/fitted/smoothing.hpp"

#include <cmath>
#include <random>

#include "simulate/every_target.hpp"
#include "solve/fitted/budget.hpp"

namespace jumpctl::core {
namespace {

using Surface = std::function<double(State)>;

/// X can die out, and Y cannot. The states are a grid with every other Y.
struct Grid {
  Grid(const Surface& surface, double noise) {
    std::mt19937_64 random(1);
    std::normal_distribution<double> normal;
    for (std::size_t i = 0; i < states->size(); ++i) {
      raw.q.insert(raw.q.end(), {surface((*states)[i]) + noise * normal(random), 20});
      raw.standard_error.insert(raw.standard_error.end(), {noise, 0});
    }
    smoothed = smooth(serial.run, *states, raw, std::vector<std::size_t>(states->size(), 10));
  }

  static Numbers counts() {
    Numbers all;
    for (int i = 0; i < 40 * 30; ++i)
      all.insert(all.end(), {static_cast<double>(i % 40), 10 + 2 * std::floor(i / 40.0)});
    return all;
  }

  [[nodiscard]] double at(double x, double y) const {
    std::array<double, 2> q{};
    smoothed.fit->predict(std::array{x, y}, q);
    return q[0];
  }

  SerialRun serial{
      problem_from("[species]\nX = 5\nY = 5\n[[controls]]\nname = 'a'\n[[controls]]\nname = "
                   "'b'\n[[reactions]]\nequation = '0 -> Y'\nrate = 1")};
  std::shared_ptr<const StateSet> states = std::make_shared<StateSet>(2, counts());
  QValues raw{.controls = 2};
  Smoothed smoothed;
};

TEST(Smoothing, KeepsExactValuesAndInterpolatesThem) {
  const Surface surface = [](State x) { return x[0] + 2 * x[1]; };
  const Grid grid(surface, 0);
  for (std::size_t i = 0; i < grid.raw.q.size(); ++i)
    ASSERT_NEAR(grid.smoothed.values.q[i], grid.raw.q[i], 1e-9);
  EXPECT_NEAR(grid.at(17, 33), 17 + 2 * 33, 1e-2);
}

TEST(Smoothing, RemovesMostNoiseAndSaysHowMuchIsLeft) {
  const Surface surface = [](State x) { return std::sin(x[0] / 15) * x[1] / 10; };
  const Grid grid(surface, 1);
  Moments errors;
  Moments claimed;
  for (std::size_t i = 0; i < grid.states->size(); ++i) {
    errors.add(grid.smoothed.values.q[2 * i] - surface((*grid.states)[i]));
    claimed.add(grid.smoothed.values.standard_error[2 * i]);
  }
  EXPECT_LT(errors.deviation(), 1.0 / 3);
  EXPECT_NEAR(std::log(claimed.mean / errors.deviation()), 0, std::log(2));
}

TEST(Smoothing, DoesNotBlurExtinctionIntoRarity) {
  const Grid grid([](State x) { return x[0] == 0 ? 0 : 10; }, 0.5);
  EXPECT_NEAR(grid.at(0, 33), 0, kSigmas * 0.5);
  EXPECT_NEAR(grid.at(1, 33), 10, kSigmas * 0.5);
}

// The two Q-values are X and 20, so the action gap closes at X = 20.
TEST(FittedBudget, SamplesGoWhereTheDecisionIsClose) {
  const Grid grid([](State x) { return x[0]; }, 0);
  const StageTable previous{.fit = grid.smoothed.fit};
  const auto samples =
      allot_samples({.states = 1200, .samples = 30}, {grid.states, Numbers(1200, 1)}, &previous);
  const auto samples_at = [&](double x) {
    return samples[grid.states->find(std::array{x, 30.0}).value()];
  };
  EXPECT_GT(samples_at(21), 2 * samples_at(3));
  EXPECT_NEAR(std::accumulate(samples.begin(), samples.end(), 0.0) / 1200, 30, 0.5);
}

}  // namespace
}  // namespace jumpctl::core
