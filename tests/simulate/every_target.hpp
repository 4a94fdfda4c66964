// Runs a test once for each instruction set that the CPU has.
#pragma once

#include <hwy/targets.h>

#include "support.hpp"

namespace jumpctl::core {

class EveryTarget : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override {
    is_widest_ = GetParam() == hwy::SupportedAndGeneratedTargets().front();
    hwy::SetSupportedTargetsForTest(GetParam());
  }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  /// All of `paths` on the widest instruction set, and a tenth on the others. They take the same
  /// paths (Kernels.TakeTheSamePathsOnEveryInstructionSet), so a small bias is sought only once.
  [[nodiscard]] std::size_t sample_size(std::size_t paths) const {
    return is_widest_ ? paths : paths / 10;
  }

 private:
  bool is_widest_ = false;
};

#define JUMPCTL_TEST_EVERY_TARGET(Suite)                                     \
  INSTANTIATE_TEST_SUITE_P(                                                  \
      Vector, Suite, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()), \
      [](const auto& target) { return std::string(hwy::TargetName(target.param)); })

inline constexpr std::array kKinds{SimulatorKind::Ssa, SimulatorKind::Tau};

struct Outcomes {
  std::vector<std::vector<double>> counts;  ///< At the end, by species.
  std::vector<double> costs;
  double leaps = 0;  ///< Of the mean path.
};

/// Under control 0, unless `controls` are given.
inline Outcomes simulate_paths(const Problem& problem, SimulatorKind kind, std::size_t paths,
                               Sequence controls = {}) {
  controls.resize(problem.horizon.stages());
  const Simulator simulator(problem, kind);
  PathBatch batch(problem);
  const std::vector<double> start = problem.start();
  while (batch.size() < paths) batch.add({.seed = 1, .sample = batch.size()}, start);
  for (std::size_t stage = 0; stage < controls.size(); ++stage)
    simulator.run_stage(batch, batch.all(), controls[stage], stage);
  simulator.refuse_explosions(batch);
  simulator.finish(batch, batch.all());
  Outcomes outcomes{std::vector<std::vector<double>>(start.size())};
  for (std::size_t i = 0; i < paths; ++i) {
    for (std::size_t s = 0; s < start.size(); ++s) outcomes.counts[s].push_back(batch.state(i)[s]);
    outcomes.costs.push_back(batch[i].cost);
    outcomes.leaps += batch[i].leaps / static_cast<double>(paths);
  }
  return outcomes;
}

/// `species` is the body of that table, and each reaction is {equation, "rate = ..."}.
inline Problem network(const std::string& species,
                       const std::vector<std::pair<std::string, std::string>>& reactions,
                       const std::vector<std::string>& overrides = {}) {
  std::string text = "[horizon]\nend = 1\nstages = 1\n[species]\n" + species;
  for (const auto& [equation, law] : reactions)
    text += fmt::format("\n[[reactions]]\nequation = '{}'\n{}", equation, law);
  return problem_from(text, overrides);
}

inline double poisson_probability(double mean, int k) {
  int sign = 0;
  return std::exp(k * std::log(mean) - mean - ::lgamma_r(k + 1, &sign));
}

}  // namespace jumpctl::core
