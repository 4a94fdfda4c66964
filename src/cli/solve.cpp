#include <nlohmann/json.hpp>

#include "api/inputs.hpp"
#include "api/operations.hpp"
#include "cli/commands.hpp"
#include "cli/summary_text.hpp"

namespace jumpctl::core {

void solve_command(const Arguments& arguments, Team& team) {
  const Problem problem = load_problem(team, arguments.input, arguments.overrides);
  const std::string output = arguments.output.empty()
                                 ? std::filesystem::path(arguments.input).stem().string() + ".h5"
                                 : arguments.output;
  Json summary = solve_to_file(team, problem, output, arguments.options,
                               arguments.checkpoint_every.value_or(kCheckpointInterval));
  summary["output"] = output;
  if (team.is_master()) print_summary(summary, arguments);
}

}  // namespace jumpctl::core
