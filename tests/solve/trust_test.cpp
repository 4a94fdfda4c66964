// Bounds and intervals on random problems, against their true costs. $JUMPCTL_PROPERTY_CASES sets
// the number of problems, as benchmarks/run.sh does.
#include <cmath>
#include <random>

#include "simulate/every_target.hpp"
#include "solve/exact/exact.hpp"
#include "solve/random_chain.hpp"

namespace jumpctl::core {
namespace {

Solution bracket(const Run& run) {
  Solution solution;
  RecordingSink sink;
  solve_exact(run, sink, solution);

  return solution;
}

double true_cost(const RandomChain& chain, const Policy& policy) {
  const Problem problem = problem_from(chain.toml());
  return chain.cost([&](std::size_t stage, int x, int y) {
    return policy
        .decide(problem, stage,
                std::array<double, 2>{static_cast<double>(x), static_cast<double>(y)})
        .decision.control;
  });
}

// Every other problem gets a box that is too small, so that the bounds are wide and the exits
// matter.
TEST(RandomProblems, HaveTheirOptimumWithinTheBounds) {
  const std::uint64_t cases = property_cases(24);
  std::size_t certified = 0;
  std::size_t truncated = 0;
  std::size_t failures = 0;
  for (std::uint64_t seed = 0; seed < cases; ++seed) {
    const RandomChain chain(seed);
    const bool is_boxed = seed % 2 == 1;
    const SerialRun serial(problem_from(
        chain.toml(), is_boxed ? std::vector{chain.tight_box()} : std::vector<std::string>()));
    const Solution solution = bracket(serial.run);
    const auto [lower, upper, is_proved] = solution.bounds;
    const double optimum = chain.cost();
    // This is the reference's own error.
    const double slack = 1e-9 * (std::fabs(optimum) + 1);
    const bool holds = lower <= optimum + slack && optimum <= upper + slack;
    EXPECT_TRUE(holds) << fmt::format("seed {}: {} is not from {} to {}\n{}", seed, optimum, lower,
                                      upper, chain.toml());
    EXPECT_TRUE(!is_proved || true_cost(chain, solution.policy) <= upper + slack) << seed;
    EXPECT_TRUE(is_boxed || upper - lower <= 1.01 * kGapTolerance * std::fabs(optimum) + slack)
        << seed;
    certified += is_proved ? 1 : 0;
    truncated += solution.figures.at("edge_probability") > 0 ? 1 : 0;
    failures += holds ? 0 : 1;
  }
  EXPECT_GT(truncated, cases / 3);
  fmt::print("{} of {} optima lie within their bounds; {} are certified, and {} have exits\n",
             cases - failures, cases, certified, truncated);
}

// In these two the simulated exits miss a rare jump into the penalty, just beyond the box.
TEST(RandomProblems, KeepTheProvedBoundInAGivenBox) {
  for (const std::uint64_t seed : {1179U, 1231U}) {
    const RandomChain chain(seed);
    const Bounds bounds =
        bracket(SerialRun(problem_from(chain.toml(), {chain.tight_box()})).run).bounds;
    EXPECT_TRUE(bounds.certified) << seed;
    EXPECT_LT(chain.cost(), bounds.upper) << seed;
  }
}

/// Counts the intervals that cover their true costs.
class Coverage {
 public:
  void add(const CostEstimate& estimate, double truth, std::uint64_t seed) {
    const std::optional<Enclosure> interval = estimate.interval();
    if (!interval) return;
    ++intervals_;
    if (interval->low <= truth && truth <= interval->high) {
      ++covering_;
    } else {
      fmt::print("seed {}: {} is not from {} to {}\n", seed, truth, interval->low, interval->high);
    }
  }

  /// Whether the count is within its sampling error of 95%, or above.
  [[nodiscard]] testing::AssertionResult is_nominal() const {
    const std::string text =
        fmt::format("{} of {} intervals cover the true cost", covering_, intervals_);
    fmt::print("{}\n", text);
    const bool holds =
        covering_ > 0 &&
        covering_ >= 0.95 * intervals_ - kSigmas * std::sqrt(0.95 * 0.05 * intervals_);
    return testing::AssertionResult(holds) << text;
  }

 private:
  double intervals_ = 0;
  double covering_ = 0;
};

TEST(RandomProblems, HaveIntervalsThatCoverTheirCosts) {
  Coverage coverage;
  for (std::uint64_t seed = 0; seed < property_cases(4); ++seed) {
    const RandomChain chain(seed);
    SerialRun serial(problem_from(chain.toml()));
    serial.run.seed = seed;
    const Policy policy = bracket(serial.run).policy;
    coverage.add(assess(serial.run, policy, 20'000).cost, true_cost(chain, policy), seed);
  }
  EXPECT_TRUE(coverage.is_nominal());
}

// A linear birth-death process with growth rate r has the mean m = x exp(r t), and the variance
// m (exp(r t) - 1) (birth + death) / r. At these counts it is normal to within the tests' accuracy.
TEST(LargeCounts, HaveIntervalsThatCoverTheirCostsUnderLeaping) {
  Coverage coverage;
  for (std::uint64_t seed = 0; seed < property_cases(12); ++seed) {
    std::mt19937_64 random(seed);
    const auto between = [&](double low, double high) {
      return std::lerp(low, high, unit_interval(random()));
    };
    const double start = std::round(std::pow(10, between(6, 9)));
    const double birth = between(0, 1.5);
    const double death = between(0, 1.5);
    const double end = between(0.5, 2);
    const double rate = birth - death;
    const double mean = start * std::exp(rate * end);
    const double variance = mean * std::expm1(rate * end) * (birth + death) / rate;
    const double z = between(-2, 2);
    const double threshold = std::floor(mean + z * std::sqrt(variance)) + 0.5;
    const double target = std::round(mean);
    const std::vector<std::pair<std::string, double>> costs{
        {"cost.running=X", (mean - start) / rate},
        {"cost.terminal=X^2", mean * mean + variance},
        {fmt::format("cost.terminal=(X - {})^2", target),
         variance + (mean - target) * (mean - target)},
        {fmt::format("cost.terminal=X > {}", threshold), std::erfc(z / std::sqrt(2)) / 2}};
    const auto& [cost, truth] = costs[seed % costs.size()];
    SerialRun serial(network(fmt::format("X = {:.0f}", start),
                             {{"X -> 2 X", fmt::format("rate = {}", birth)},
                              {"X -> 0", fmt::format("rate = {}", death)}},
                             {fmt::format("horizon.end={}", end), cost}),
                     SimulatorKind::Tau);
    serial.run.seed = seed;
    coverage.add(assess(serial.run, {.open_loop = {0}}, 20'000).cost, truth, seed);
  }
  EXPECT_TRUE(coverage.is_nominal());
}

}  // namespace
}  // namespace jumpctl::core
