#include <nlohmann/json.hpp>

#include "operations/destination.hpp"
#include "operations/inputs.hpp"
#include "operations/operations.hpp"
#include "solve/solver.hpp"

namespace jumpctl::core {

// Stored runs are known by this text. An option that is added later must appear in it only when the
// user gives it.
RunRequest make_request(const Problem& problem, const Options& options) {
  return {problem, parse_method(options.method, "--method"),
          fmt::format("--method {} --seed {} --simulator {} --trajectories {}", options.method,
                      options.seed, options.simulator, options.trajectories),
          options.force};
}

Json solve_to_file(Communicator& comm, const Problem& problem, const std::filesystem::path& output,
                   const Options& options, double checkpoint_interval) {
  const Stopwatch stopwatch;
  comm.profile() = {};
  comm.writes().take_seconds();
  require_horizon(problem);
  const RunRequest request = make_request(problem, options);
  const Simulator simulator = make_simulator(problem, options);
  Destination destination(comm, request);
  if (const std::string finished = destination.claim(output, options.seed, checkpoint_interval);
      !finished.empty()) {
    comm.progress().note(fmt::format(
        "{} already holds this run's result; --force computes it again", output.string()));
    comm.recorder().abandon();
    return Json::parse(finished);
  }
  try {
    const Run run{problem, simulator, comm, options.seed};
    Solution solution = solve(run, request.method, options.trajectories, destination);
    for (std::string& notice : destination.notices()) solution.notes.push_back(std::move(notice));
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
