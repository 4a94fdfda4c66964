#include "cli/progress_display.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>

namespace jumpctl::core {
namespace {

/// A bar is redrawn often enough to look alive, and a log gets lines seldom enough to stay short.
constexpr double kBarInterval = 0.1;
constexpr double kLogInterval = 10;
/// The bar and its text must fit a terminal of 80 columns, since a wrapped line cannot be redrawn.
constexpr std::size_t kBarCells = 16;
constexpr std::size_t kLineWidth = 79;

/// mpirun gives its ranks a pipe, and copies that to its own standard error.
bool shows_on_terminal() {
  if (::isatty(STDERR_FILENO) != 0) return true;
  const std::filesystem::path parent = fmt::format("/proc/{}", ::getppid());
  std::error_code unknown;
  const std::string program = std::filesystem::read_symlink(parent / "exe", unknown).filename();
  const std::string target = std::filesystem::read_symlink(parent / "fd/2", unknown);
  return (program == "orterun" || program == "prterun") &&
         (target.starts_with("/dev/pts/") || target.starts_with("/dev/tty"));
}

void put(const std::string& text) { std::fputs(text.c_str(), stderr); }

}  // namespace

TerminalDisplay::TerminalDisplay(bool quiet) : quiet_(quiet), on_terminal_(shows_on_terminal()) {}

TerminalDisplay::~TerminalDisplay() { erase_bar(); }

void TerminalDisplay::update(std::string_view phase, std::string_view part, double done,
                             double seconds) {
  const double interval = on_terminal_ ? kBarInterval : kLogInterval;
  if (quiet_ || since_shown_.seconds() < interval) return;
  since_shown_ = {};
  done = std::clamp(done, 0.0, 1.0);
  std::string state = fmt::format("{:3.0f}%", 100 * done);
  if (done > 0)
    state += fmt::format(", {} left", format_duration(std::ceil(seconds * (1 - done) / done)));
  if (!part.empty()) state += fmt::format(" ({})", part);
  if (!on_terminal_) return put(fmt::format("{}: {}\n", phase, state));
  const std::string filled(static_cast<std::size_t>(done * kBarCells), '#');
  put("\r" + fmt::format("{} [{:-<{}}] {}", phase, filled, kBarCells, state).substr(0, kLineWidth) +
      "\x1b[K");
  bar_showing_ = true;
}

void TerminalDisplay::finish(std::string_view phase, double seconds) {
  note(fmt::format("{}: done in {}", phase, format_duration(seconds)));
}

void TerminalDisplay::note(std::string_view text) {
  if (!quiet_) notice(text);
}

void TerminalDisplay::notice(std::string_view text) {
  erase_bar();
  put(fmt::format("{}\n", text));
}

void TerminalDisplay::erase_bar() {
  if (bar_showing_) std::fputs("\r\x1b[K", stderr);
  bar_showing_ = false;
}

std::string format_duration(double seconds) {
  constexpr double kSixty = 60;
  if (seconds < 10) return fmt::format("{:g} s", std::round(seconds * 100) / 100);
  seconds = std::round(seconds);
  if (seconds < kSixty) return fmt::format("{:g} s", seconds);
  const double minutes = std::floor(seconds / kSixty);
  if (minutes < kSixty) return fmt::format("{:g} min {:g} s", minutes, seconds - kSixty * minutes);
  if (minutes >= kSixty * kSixty) return fmt::format("{:.3g} h", minutes / kSixty);
  return fmt::format("{:g} h {:g} min", std::floor(minutes / kSixty), std::fmod(minutes, kSixty));
}

}  // namespace jumpctl::core
