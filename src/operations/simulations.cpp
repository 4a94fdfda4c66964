#include <nlohmann/json.hpp>

#include "operations/inputs.hpp"
#include "operations/operations.hpp"
#include "solve/evaluation/time_course.hpp"
#include "solve/verdict.hpp"

namespace jumpctl::core {
namespace {

/// Each block of paths sends its moments for every time and species, so this bounds that at 80 MB.
constexpr std::size_t kMaxCells = 2'000'000;

void require_trajectories(const Options& options) {
  if (options.trajectories == 0) refuse("--trajectories", "must be at least 1 here");
}

std::vector<Moments> sample_course(Communicator& comm, const Problem& network, const Policy& policy,
                                   const std::vector<double>& times, const Options& options) {
  if (options.simulator == "ode") return limit_time_course(network, policy, times);
  require_trajectories(options);
  const Simulator simulator = make_patient_simulator(network, options);
  return time_course({network, simulator, comm, options.seed}, policy, times, options.trajectories);
}

}  // namespace

Json evaluate_file(Communicator& comm, const std::filesystem::path& result,
                   const Options& options) {
  const Stopwatch stopwatch;
  require_trajectories(options);
  const StoredResult stored = load_result(comm, result);
  const Simulator simulator = make_simulator(stored.problem, options);
  const Run run{stored.problem, simulator, comm, options.seed};
  comm.progress().begin("evaluation");
  const Assessment assessment = assess(run, stored.policy, options.trajectories);

  Json summary = Json::parse(stored.summary);
  Solution verdict{.bounds = bounds_in(summary)};
  weigh_assessment(assessment, verdict);
  summarise_evaluation(summary, run, assessment, stopwatch.seconds());
  summarise_bounds(summary, verdict.bounds);
  summary["timings"] = comm.progress().take_timings();
  summary["notes"] = verdict.notes;
  summary["warnings"] = verdict.warnings;
  return summary;
}

TimeCourse simulate_policy(Communicator& comm, const Problem& problem, const Policy& policy,
                           std::optional<double> end, std::size_t points, const Options& options) {
  if (!end && problem.horizon.times.empty())
    refuse(problem.where, "the problem has no [horizon] table, so --end is needed");
  if (!end && problem.horizon.is_long_run())
    refuse(problem.horizon.where, "the horizon has no end, so --end is needed");
  const std::size_t max_points = kMaxCells / (problem.species.size() + problem.observed.size());
  if (points < 2 || points > max_points) refuse("--points", "must be from 2 to {}", max_points);
  const Problem network = network_until(problem, end ? *end : problem.horizon.times.back());
  TimeCourse course{network.species_names(), even_points(network.horizon, points)};
  for (const Formula& formula : network.observed) course.species.push_back(formula.name);
  comm.progress().begin("simulation");
  for (const Moments& counts : sample_course(comm, network, policy, course.times, options)) {
    course.mean.push_back(counts.mean);
    course.deviation.push_back(counts.deviation());
  }
  comm.progress().end();
  return course;
}

}  // namespace jumpctl::core
