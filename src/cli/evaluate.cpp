#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/summary_text.hpp"
#include "operations/operations.hpp"

namespace jumpctl::core {

void evaluate_command(const Arguments& arguments, Communicator& comm) {
  const Json summary = evaluate_file(comm, arguments.input, arguments.options);
  if (comm.is_master()) print_summary(summary, arguments);
}

}  // namespace jumpctl::core
