// Checksums would turn away every mutated file, so the input is wrapped in sound records, and in
// sound jobs of format 1. What the readers make of the contents is then put to the test.
#include <fuzzer/FuzzedDataProvider.h>
#include <sys/mman.h>

#include <cmath>
#include <cstdint>

#include "io/checkpoint/format_1_ranking.hpp"
#include "io/checkpoint/snapshot_file.hpp"
#include "solve/snapshots.hpp"

namespace jumpctl::core {
namespace {

/// Small whole numbers are the ones that get past the checks on shapes and indices.
Numbers draw_numbers(FuzzedDataProvider& input) {
  Numbers numbers(input.ConsumeIntegralInRange<std::size_t>(0, 40));
  for (double& number : numbers) {
    const auto byte = input.ConsumeIntegral<std::int8_t>();
    number = byte == INT8_MIN ? NAN : byte == INT8_MAX ? HUGE_VAL : byte;
  }
  return numbers;
}

void read_records(FuzzedDataProvider& input) {
  static const std::string path = "/proc/self/fd/" + std::to_string(::memfd_create("fuzz", 0));
  SnapshotFile(path).start({});
  RecordFile file(path);
  if (input.ConsumeBool()) file.truncate(0);
  while (input.remaining_bytes() > 0) {
    const std::string payload = input.ConsumeRandomLengthString();
    file.append(input.ConsumeIntegralInRange(0U, 4U), std::as_bytes(std::span(payload)));
  }
  (void)SnapshotFile(path).find("step");
}

template <typename Outcome>
void restore_as(const char* type, std::initializer_list<const char*> arrays, const Problem& problem,
                FuzzedDataProvider& input) {
  Snapshot snapshot{type, 1};
  for (const char* name : arrays) snapshot.arrays[name] = draw_numbers(input);
  Outcome outcome{};
  restore(snapshot, problem, outcome);
}

void replay_log(Problem problem, FuzzedDataProvider& input) {
  problem.settings.open_loop = {.max_sequences = input.ConsumeBool() ? 0 : 4, .beam = 2};
  Format1Log log;
  while (input.remaining_bytes() > 0) {
    (input.ConsumeBool() ? log.ode : log.open_loop)
        .push_back({input.ConsumeIntegralInRange(0U, 4U), draw_numbers(input)});
  }
  replay_rankings(std::move(log), problem, Method::Hybrid);
}

void fuzz(FuzzedDataProvider input) {
  const Problem problem{.species = {{"X"}},
                        .controls = {{"a"}, {"b"}},
                        .horizon = {{0, 1, 2}},
                        .decisions = {{0}, {1}}};
  switch (input.ConsumeIntegralInRange(0, 8)) {
    case 0: return read_records(input);
    case 1:
      return restore_as<Ranking>(
          "ranking", {"controls", "exhaustive", "count", "mean", "squares", "min", "max"}, problem,
          input);
    case 2:
      return restore_as<std::vector<VisitedStates>>(
          "state sets", {"states/0", "visits/0", "states/1", "visits/1"}, problem, input);
    case 3:
      return restore_as<SolvedStage>(
          "stage",
          {"states", "q", "q_stderr", "fit/scales", "fit/gaps", "fit/terms", "fit/coefficients",
           "fit/bandwidths", "fit/omitted_stage"},
          problem, input);
    case 4:
      return restore_as<TruncatedStates>("truncation", {"states", "explosions"}, problem, input);
    case 5:
      return restore_as<LowerBound>(
          "lower bound",
          {"value", "policy/0", "best/0", "second/0", "policy/1", "best/1", "second/1"}, problem,
          input);
    case 6:
      return restore_as<UpperBound>(
          "upper bound", {"proved", "estimated", "exit_probability", "swayed/0", "swayed/1"},
          problem, input);
    case 7:
      return restore_as<StageNetworks>(
          "networks",
          {"joint", "omits_stage_cost", "centres", "scales", "units", "value_1", "value_2",
           "value_3", "advantage_1", "advantage_2", "advantage_3"},
          problem, input);
    default: return replay_log(problem, input);
  }
}

}  // namespace
}  // namespace jumpctl::core

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    jumpctl::core::fuzz({data, size});
  } catch (const jumpctl::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
