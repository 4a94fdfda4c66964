#include "api/inputs.hpp"

#include <algorithm>

#include "io/files.hpp"
#include "io/problem/problem_reader.hpp"
#include "simulate/trial.hpp"

namespace jumpctl::core {

Problem load_problem(Team& team, const std::filesystem::path& path,
                     const std::vector<std::string>& overrides) {
  const std::string text = team.ask_master([&] {
    if (is_hdf5_file(path))
      refuse(path.string(), "this is an HDF5 file, and a problem file is needed here");
    return read_text_file(path);
  });
  return parse_problem(text, path.string(), overrides);
}

StoredResult load_result(Team& team, const std::filesystem::path& path) {
  StoredResult result;
  team.on_master([&] { result = read_result(path); });
  return team.is_master() ? std::move(result) : read_result(path);
}

Method parse_method(std::string_view name, const Location& where) {
  const auto* found = std::find(kMethodNames.begin(), kMethodNames.end(), name);
  if (found == kMethodNames.end())
    refuse(where, "{}", unknown_name("method", name, {kMethodNames.begin(), kMethodNames.end()}));
  return static_cast<Method>(found - kMethodNames.begin());
}

Simulator make_simulator(const Problem& problem, const Options& options) {
  if (options.simulator == "auto") return {problem, run_trial(problem, options.seed).choice};
  for (const SimulatorKind kind : {SimulatorKind::Ssa, SimulatorKind::Tau}) {
    if (options.simulator == name_of(kind)) return {problem, kind};
  }
  refuse("--simulator", "{}", unknown_name("simulator", options.simulator, {"ssa", "tau", "auto"}));
}

}  // namespace jumpctl::core
