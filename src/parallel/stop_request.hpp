// Being asked to save and stop, by a signal or by the clock.
#pragma once

#include <optional>

namespace jumpctl::core {

/// From now on SIGUSR1, SIGTERM, a first SIGINT, and the end of `seconds` are requests to stop.
void listen_for_stop(std::optional<double> seconds);

bool stop_requested();

}  // namespace jumpctl::core
