#include "support.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "io/files.hpp"

namespace jumpctl::core {

Problem problem_from(const std::string& text, const std::vector<std::string>& overrides) {
  return parse_problem(text, "p.toml", overrides);
}

Problem example(const std::string& name, const std::vector<std::string>& overrides) {
  return problem_from(read_bytes(JUMPCTL_EXAMPLES "/" + name + ".toml"), overrides);
}

testing::AssertionResult refuses(const std::function<void()>& action,
                                 const std::vector<std::string>& parts) {
  try {
    action();
  } catch (const InputError& error) {
    for (const std::string& part : parts) {
      if (std::string(error.what()).find(part) != std::string::npos) continue;
      return testing::AssertionFailure() << "'" << part << "' is not in: " << error.what();
    }
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "nothing was refused";
}

testing::AssertionResult has_mean(const Moments& sample, double expected, double slack) {
  if (std::fabs(sample.mean - expected) <= kSigmas * sample.standard_error() + slack)
    return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << fmt::format("{} +- {} is not {}", sample.mean, sample.standard_error(), expected);
}

testing::AssertionResult follows(const std::vector<double>& samples,
                                 const std::function<double(int)>& probability) {
  constexpr double kMinExpected = 50;
  std::map<int, double> observed;
  for (const double sample : samples) ++observed[static_cast<int>(sample)];
  const auto total = static_cast<double>(samples.size());
  double statistic = 0;
  double freedom = 0;
  double seen = 0;
  double expected = 0;
  double seen_left = total;
  double expected_left = total;
  for (int k = 0; k <= observed.rbegin()->first; ++k) {
    seen += observed.contains(k) ? observed.at(k) : 0;
    expected += total * probability(k);
    if (expected < kMinExpected || expected_left - expected < kMinExpected) continue;
    statistic += (seen - expected) * (seen - expected) / expected;
    ++freedom;
    seen_left -= std::exchange(seen, 0);
    expected_left -= std::exchange(expected, 0);
  }
  statistic += (seen_left - expected_left) * (seen_left - expected_left) / expected_left;
  // The cube root of a chi-squared variable is close to normal (Wilson and Hilferty).
  const double variance = 2 / (9 * freedom);
  const double z = (std::cbrt(statistic / freedom) - (1 - variance)) / std::sqrt(variance);
  if (z <= kSigmas) return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << "chi-squared is " << statistic << " on " << freedom << " degrees of freedom";
}

testing::AssertionResult alike(std::vector<double> a, std::vector<double> b) {
  std::sort(a.begin(), a.end());
  std::sort(b.begin(), b.end());
  const auto share_up_to = [](const std::vector<double>& sorted, double x) {
    return static_cast<double>(std::upper_bound(sorted.begin(), sorted.end(), x) - sorted.begin()) /
           static_cast<double>(sorted.size());
  };
  double gap = 0;
  for (const auto* sample : {&a, &b}) {
    for (const double x : *sample)
      gap = std::max(gap, std::fabs(share_up_to(a, x) - share_up_to(b, x)));
  }
  const double level = std::erfc(kSigmas / std::sqrt(2));
  const double limit =
      std::sqrt(-std::log(level / 2) / 2 *
                (1 / static_cast<double>(a.size()) + 1 / static_cast<double>(b.size())));
  if (gap <= limit) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the distributions differ by " << gap << ", over " << limit;
}

Moments moments_of(const std::vector<double>& samples) {
  Moments moments;
  for (const double sample : samples) moments.add(sample);
  return moments;
}

SerialRun::SerialRun(Problem source, SimulatorKind kind)
    : problem(std::move(source)), simulator(problem, kind) {}

void RecordingSink::store(std::size_t stage, const StageTable& /*table*/,
                          const QValues& stage_values) {
  order.push_back(stage);
  values[stage] = stage_values;
}

void RecordingSink::restart() {
  order.clear();
  values.clear();
}

Scratch::Scratch()
    : path_(std::filesystem::temp_directory_path() / fmt::format("jumpctl-test-{}", ::getpid())) {
  std::filesystem::remove_all(path_);
  std::filesystem::create_directories(path_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace jumpctl::core
