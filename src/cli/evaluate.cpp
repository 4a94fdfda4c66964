#include <nlohmann/json.hpp>

#include "api/operations.hpp"
#include "cli/commands.hpp"
#include "cli/summary_text.hpp"

namespace jumpctl::core {

void evaluate_command(const Arguments& arguments, Team& team) {
  const Json summary = evaluate_file(team, arguments.input, arguments.options);
  if (team.is_master()) print_summary(summary, arguments);
}

}  // namespace jumpctl::core
