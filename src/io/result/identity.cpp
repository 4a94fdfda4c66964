#include "io/result/identity.hpp"

#include "io/problem/problem_reader.hpp"
#include "io/problem/problem_writer.hpp"

namespace jumpctl::core {

// Both texts are read and printed again by this release, so whatever it adds, it adds to both.
bool is_same_run(const RunIdentity& stored, const RunIdentity& wanted) {
  if (stored.options != wanted.options) return false;
  if (stored.problem == wanted.problem) return true;
  const auto resolve = [](const RunIdentity& identity) {
    return format_problem(parse_problem(identity.problem, "a stored problem"));
  };
  try {
    return resolve(stored) == resolve(wanted);
  } catch (const InputError&) {
    return false;  // The stored problem uses something that this release lacks.
  }
}

RunIdentity RunRequest::identity() const {
  return {format_problem(problem, Defaults::Omit), options};
}

Problem with_first_defaults(Problem problem) {
  Settings& settings = problem.settings;
  const auto fill = [&]<typename Value>(const char* key, Value& field,
                                        std::type_identity_t<Value> value) {
    if (settings.given.insert(key).second) field = value;
  };
  fill("simulator.leap_tolerance", settings.simulator.leap_tolerance, 0.05);
  fill("simulator.max_steps", settings.simulator.max_steps, 20'000'000);
  fill("open_loop.race", settings.open_loop.race, true);
  fill("hybrid.good_policies", settings.hybrid.good_policies, 3);
  fill("hybrid.cost_tolerance", settings.hybrid.cost_tolerance, 0.05);
  fill("hybrid.width", settings.hybrid.width, 3);
  fill("hybrid.pilot_trajectories", settings.hybrid.pilot_trajectories, 5'000);
  fill("hybrid.near", settings.hybrid.near, 0.02);
  fill("exact.max_seconds", settings.exact.max_seconds, 1800);
  // That release did not round the times of its stages to decimals.
  std::vector<double>& times = problem.horizon.times;
  for (std::size_t k = 0; problem.horizon.is_divided_evenly && k + 1 < times.size(); ++k)
    times[k] = times.back() * static_cast<double>(k) / static_cast<double>(times.size() - 1);
  return problem;
}

}  // namespace jumpctl::core
