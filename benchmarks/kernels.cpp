// The kernels alone, on one core, for each instruction set that the CPU has.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include "io/files.hpp"
#include "io/problem/problem_reader.hpp"
#include "simulate/simulator.hpp"

namespace jumpctl::core {
namespace {

struct Case {
  std::string example;
  std::string setting;
  SimulatorKind kind;
  Sequence controls;  ///< Repeated to fill the horizon.
  std::size_t paths;
};

void run_case(benchmark::State& state, const Case& subject, std::int64_t target) {
  hwy::SetSupportedTargetsForTest(target);
  const std::string file = JUMPCTL_EXAMPLES "/" + subject.example + ".toml";
  const Problem problem = parse_problem(read_bytes(file), file, {subject.setting});
  const Simulator simulator(problem, subject.kind);
  std::uint64_t sample = 0;
  double steps = 0;
  while (state.KeepRunning()) {
    PathBatch batch(problem);
    while (batch.size() < subject.paths) batch.add({.sample = sample++}, problem.start());
    for (std::size_t stage = 0; stage < problem.horizon.stages(); ++stage) {
      simulator.run_stage(batch, batch.all(), subject.controls[stage % subject.controls.size()],
                          stage);
    }
    for (std::size_t i = 0; i < batch.size(); ++i) steps += batch[i].events + batch[i].leaps;
  }
  state.counters["steps"] = {steps, benchmark::Counter::kIsRate};
  state.counters["paths"] = {static_cast<double>(sample), benchmark::Counter::kIsRate};
  hwy::SetSupportedTargetsForTest(0);
}

void register_cases() {
  const Sequence best{0, 2, 1, 2, 2};
  const std::vector<Case> cases{
      {"predator-prey", "N=50", SimulatorKind::Ssa, best, 4096},
      {"predator-prey", "N=500", SimulatorKind::Ssa, best, 2048},
      {"predator-prey", "N=500", SimulatorKind::Tau, best, 2048},
      {"predator-prey", "N=4000", SimulatorKind::Tau, best, 2048},
      {"toggle-switch", "N=1", SimulatorKind::Ssa, {1, 2}, 1024},
      {"vilar", "horizon.end=20", SimulatorKind::Ssa, {0}, 512},
  };
  for (const Case& subject : cases) {
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      const std::string name = fmt::format("{}/{}/{}/{}", subject.example, subject.setting,
                                           name_of(subject.kind), hwy::TargetName(target));
      benchmark::RegisterBenchmark(name.c_str(), run_case, subject, target)
          ->Unit(benchmark::kMillisecond);
    }
  }
}

}  // namespace
}  // namespace jumpctl::core

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  jumpctl::core::register_cases();
  benchmark::RunSpecifiedBenchmarks();
}
