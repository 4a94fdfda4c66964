#include <fmt/core.h>

#include <csignal>
#include <cstdio>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/progress_display.hpp"
#include "parallel/launch.hpp"
#include "parallel/stop_request.hpp"

namespace jumpctl::core {
namespace {

void run(const Arguments& arguments, Communicator& comm) {
  TerminalDisplay display;
  if (comm.is_master() && !arguments.quiet) comm.progress().show_on(&display);
  if (arguments.reply.empty()) {
    arguments.command.run(arguments, comm);
  } else {
    fmt::print("{}", arguments.reply);
  }
  if (std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the output");
}

Status run_program(int argc, const char* const* argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A file that is too large is then an error like a full disk.
  std::unique_ptr<Communicator> comm;
  try {
    const Arguments arguments = parse_arguments(argc, argv);
    const bool parallel = arguments.command.parallel && arguments.reply.empty();
    if (!parallel && launched_rank() > 0) return Status::Done;
    if (arguments.command.resumable) listen_for_stop(arguments.time_limit);
    comm = parallel ? make_communicator() : make_serial_communicator();
    run(arguments, *comm);
    return Status::Done;
  } catch (const std::exception&) {
    const Failure failure = Failure::current();
    const auto report = [&] {
      std::fputs(fmt::format("jumpctl: {}\n", failure.message).c_str(), stderr);
    };
    if (comm) {
      comm->fail(failure, report);
    } else if (launched_rank() == 0) {
      report();
    } else {
      return Status::Done;  // A failure here could end the first rank before it has said why.
    }
    return failure.status;
  }
}

}  // namespace
}  // namespace jumpctl::core

int main(int argc, char** argv) { return static_cast<int>(jumpctl::core::run_program(argc, argv)); }
