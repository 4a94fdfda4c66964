// How far a run has come, and where its time went.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "parallel/stopwatch.hpp"

namespace jumpctl::core {

class ProgressDisplay {
 public:
  virtual ~ProgressDisplay() = default;

  /// `done` is the share of the phase that is complete, after `seconds` of it.
  virtual void update(std::string_view phase, std::string_view part, double done,
                      double seconds) = 0;
  virtual void finish(std::string_view phase, double seconds) = 0;
  virtual void note(std::string_view text) = 0;
  /// A notice is shown even where progress is not.
  virtual void notice(std::string_view text) = 0;
};

/// A run is a series of phases, and a phase a series of parts.
class Progress {
 public:
  void show_on(ProgressDisplay* display) { display_ = display; }

  /// Ends the phase before, if any.
  void begin(std::string phase);
  void end();

  /// Confines the parts that follow to these shares of the phase, as if they made up a whole one.
  void section(double from, double to);
  /// Names the work that takes the phase from the share `from` to the share `to`.
  void part(std::string name, double from, double to);
  /// The same for one of `count` equal parts.
  void step(std::string_view name, std::size_t index, std::size_t count);
  void advance(double share_of_part);

  void note(std::string_view text);
  void notice(std::string_view text);

  /// The seconds of each phase that has ended since the last call.
  std::map<std::string, double> take_timings();

 private:
  ProgressDisplay* display_ = nullptr;
  std::string phase_;
  std::string part_;
  double section_from_ = 0;
  double section_to_ = 1;

  double from_ = 0;
  double to_ = 1;
  Stopwatch stopwatch_;
  std::map<std::string, double> timings_;
};

}  // namespace jumpctl::core
