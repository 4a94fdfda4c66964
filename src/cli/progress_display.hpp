#pragma once

#include <string>

#include "parallel/progress.hpp"

namespace jumpctl::core {

/// Progress on standard error: a bar on a terminal, and plain lines in a log.
class TerminalDisplay final : public ProgressDisplay {
 public:
  /// A quiet display shows only notices.
  explicit TerminalDisplay(bool quiet);
  TerminalDisplay(const TerminalDisplay&) = delete;
  TerminalDisplay& operator=(const TerminalDisplay&) = delete;
  ~TerminalDisplay() override;

  void update(std::string_view phase, std::string_view part, double done, double seconds) override;
  void finish(std::string_view phase, double seconds) override;
  void note(std::string_view text) override;
  void notice(std::string_view text) override;

 private:
  void erase_bar();

  bool quiet_;
  bool on_terminal_;
  bool bar_showing_ = false;
  Stopwatch since_shown_;
};

/// "0.42 s", "12 s", "3 min 20 s" or "2 h 5 min".
std::string format_duration(double seconds);

}  // namespace jumpctl::core
