#include <nlohmann/json.hpp>

#include "io/problem/problem_writer.hpp"
#include "operations/destination.hpp"
#include "operations/inputs.hpp"
#include "operations/operations.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {

RunIdentity identify(const Problem& problem, const Options& options) {
  return {format_problem(problem),
          fmt::format("--method {} --seed {} --simulator {} --trajectories {}", options.method,
                      options.seed, options.simulator, options.trajectories)};
}

Json solve_to_file(Communicator& comm, const Problem& problem, const std::filesystem::path& output,
                   const Options& options, double checkpoint_interval) {
  const Stopwatch stopwatch;
  comm.profile() = {};
  require_horizon(problem);
  const Method method = parse_method(options.method, "--method");
  const Simulator simulator = make_simulator(problem, options);
  Destination destination(comm, problem);
  if (const std::string finished =
          destination.claim(output, {identify(problem, options), method, options.seed},
                            options.force, checkpoint_interval);
      !finished.empty()) {
    comm.progress().note(fmt::format(
        "{} already holds this run's result; --force computes it again", output.string()));
    return Json::parse(finished);
  }
  try {
    const Run run{problem, simulator, comm, options.seed};
    const Solution solution = solve(run, method, options.trajectories, destination);
    Json summary = summarise(run, solution, stopwatch.seconds());
    destination.finish(solution, to_text(summary));
    return summary;
  } catch (const Stopped&) {
    destination.pause();
    throw;
  } catch (const InputError&) {
    destination.withdraw();
    throw;
  }
}

}  // namespace jumpctl::core
