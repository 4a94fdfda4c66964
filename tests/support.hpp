// What many tests share.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "io/problem/problem_reader.hpp"
#include "solve/solution.hpp"

namespace jumpctl::core {

/// A statistical test fails by chance about once in 16000 at this many standard errors.
inline constexpr double kSigmas = 4;

/// Messages call the text "p.toml".
Problem problem_from(const std::string& text, const std::vector<std::string>& overrides = {});
Problem example(const std::string& name, const std::vector<std::string>& overrides = {});

/// Whether `action` throws InputError with all of `parts` in its message.
testing::AssertionResult refuses(const std::function<void()>& action,
                                 const std::vector<std::string>& parts);

/// Whether a sample mean is within `kSigmas` standard errors, plus `slack`, of `expected`.
testing::AssertionResult has_mean(const Moments& sample, double expected, double slack = 0);

/// Pearson's test of whole-numbered `samples` against `probability(k)`.
testing::AssertionResult follows(const std::vector<double>& samples,
                                 const std::function<double(int)>& probability);

/// The two-sample test of Kolmogorov and Smirnov.
testing::AssertionResult alike(std::vector<double> a, std::vector<double> b);

Moments moments_of(const std::vector<double>& samples);

/// A run on one rank.
struct SerialRun {
  explicit SerialRun(Problem source, SimulatorKind kind = SimulatorKind::Ssa);

  Problem problem;
  Simulator simulator;
  std::unique_ptr<Communicator> comm = make_serial_communicator();
  Run run{problem, simulator, *comm, 1};
};

struct RecordingSink final : StageSink {
  void store(std::size_t stage, const StageTable& table, const QValues& stage_values) override;
  void restart() override;

  std::vector<std::size_t> order;
  std::map<std::size_t, QValues> values;
};

/// An empty folder that goes when the test ends.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace jumpctl::core
