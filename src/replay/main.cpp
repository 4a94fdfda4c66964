// jumpctl-replay is a program of its own, so that jumpctl runs where SimGrid is not installed.
#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "io/files.hpp"
#include "io/run_record.hpp"
#include "model/diagnostics.hpp"
#include "parallel/failure.hpp"
#include "replay/projection.hpp"

namespace jumpctl::core {
namespace {

constexpr std::size_t kMaxCores = 65'536;
/// A core hour of sampling takes about 40 MB.
constexpr std::size_t kMaxRecordBytes = std::size_t{4} << 30U;

void print_row(Layout layout, const Projection& projection, const Projection& alone) {
  const double efficiency =
      alone.seconds() / (static_cast<double>(layout.cores()) * projection.seconds());
  fmt::print("{},{},{},{:.6g},{:.6g},{:.6g},{:.6g},{:.6g},{:.6g},{:.6g},{}\n", layout.cores(),
             layout.ranks, layout.threads, projection.seconds(), efficiency,
             projection.serial_seconds, projection.broadcast_seconds, projection.job_seconds,
             projection.write_seconds, projection.busiest_seconds, projection.answers);
  std::fflush(stdout);
}

void print_projections(const RunRecord& record, const std::vector<std::size_t>& counts,
                       std::size_t threads) {
  std::vector<Layout> layouts;
  for (const std::size_t cores : counts) {
    if (cores > threads && cores % threads != 0)
      refuse("--cores", "{} is no whole number of ranks with {} threads", cores, threads);
    layouts.push_back({std::max<std::size_t>(cores / threads, 1), std::min(cores, threads)});
  }
  s4u::Engine engine("jumpctl-replay");
  xbt_log_control_set("root.thresh:error");
  // The default model of a network is tuned to TCP.
  for (const char* setting : {"network/model:CM02", "network/crosstraffic:0", "network/TCP-gamma:0",
                              "contexts/stack-size:256", "contexts/guard-size:0"})
    s4u::Engine::set_config(setting);
  const std::vector<s4u::Host*> nodes = build_cluster(std::ranges::max(counts));
  fmt::print(
      "cores,ranks,threads,projected_seconds,projected_efficiency,projected_serial_seconds,"
      "projected_broadcast_seconds,projected_job_seconds,projected_write_seconds,"
      "projected_busiest_seconds,projected_answers\n");
  s4u::Actor::create("director", nodes.front(), [&] {
    const Projection alone = project(record, {nodes, {}});
    for (const Layout layout : layouts) print_row(layout, project(record, {nodes, layout}), alone);
  });
  engine.run();
}

/// The threads of one rank double, and then the ranks.
std::vector<std::size_t> doubling_cores(std::size_t threads) {
  constexpr std::size_t kMaxUsualCores = 4096;
  std::vector<std::size_t> counts;
  for (std::size_t cores = 1; cores < threads; cores *= 2) counts.push_back(cores);
  for (std::size_t cores = threads; cores <= kMaxUsualCores; cores *= 2) counts.push_back(cores);
  return counts;
}

int replay(int argc, const char* const* argv) {
  CLI::App program(
      "Projects a recorded run of jumpctl onto a simulated cluster, with 64 cores a node and a "
      "network of 1.5 microseconds and 100 Gbit/s. It prints CSV, and none of it is a measurement.",
      "jumpctl-replay");
  std::string file;
  std::vector<std::size_t> cores;
  // CLI11 would read 010 as 8.
  const auto decimal = [](const std::string& text) {
    return text.substr(std::min(text.find_first_not_of('0'), text.size() - 1));
  };
  std::size_t threads = kCoresPerNode;
  program.add_option("RECORD", file, "A file from jumpctl --record")->required()->type_name("");
  program.add_option("--cores", cores, "The numbers of cores (default: doubling, up to 4096)")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->transform(decimal)
      ->check(CLI::Range(std::size_t{1}, kMaxCores));
  program.add_option("--threads", threads, "For each rank (default 64, one rank a node)")
      ->transform(decimal)
      ->check(CLI::Range(std::size_t{1}, kCoresPerNode));
  try {
    program.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return static_cast<int>(program.exit(error) == 0 ? Status::Done : Status::BadInput);
  }
  if (cores.empty()) cores = doubling_cores(threads);
  print_projections(parse_record(read_bytes(file, kMaxRecordBytes), file), cores, threads);
  return 0;
}

}  // namespace
}  // namespace jumpctl::core

int main(int argc, char** argv) {
  try {
    return jumpctl::core::replay(argc, argv);
  } catch (const std::exception&) {
    const auto failure = jumpctl::core::Failure::current();
    std::fputs(("jumpctl-replay: " + failure.message + '\n').c_str(), stderr);
    return static_cast<int>(failure.status);
  }
}
