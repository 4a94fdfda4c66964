#include "parallel/stop_request.hpp"

#include <atomic>
#include <csignal>

#include "parallel/stopwatch.hpp"

namespace jumpctl::core {
namespace {

// Signals go to the process, so this state is the process's too.
std::atomic<bool> signalled = false;
Stopwatch listening;
std::optional<double> time_limit;

}  // namespace

void listen_for_stop(std::optional<double> seconds) {
  listening = {};
  time_limit = seconds;
  for (const int number : {SIGUSR1, SIGTERM, SIGINT}) {
    struct sigaction action {};
    action.sa_handler = [](int /*number*/) { signalled = true; };
    action.sa_flags = SA_RESTART | (number == SIGINT ? static_cast<int>(SA_RESETHAND) : 0);
    ::sigaction(number, &action, nullptr);
  }
}

bool stop_requested() { return signalled || (time_limit && listening.seconds() >= *time_limit); }

}  // namespace jumpctl::core
