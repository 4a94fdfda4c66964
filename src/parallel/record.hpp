// The record of a run, from which src/replay/ projects its time on other layouts: the CPU time of
// all its work, and the size of all its messages. docs/theory/parallel.md describes the method.
#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <variant>

#include "parallel/job.hpp"
#include "parallel/stopwatch.hpp"

namespace jumpctl::core {

/// Work that the master does alone, or that every rank repeats.
struct SerialEvent {
  double seconds = 0;
};

struct BroadcastEvent {
  std::size_t bytes = 0;
};

struct JobEvent {
  std::size_t units = 0;
  std::size_t grain = 1;
  std::size_t max_chunk = 0;
  std::size_t row = 0;  ///< The length of a unit's row if the job merges them, and otherwise 0.
  Numbers seconds;      ///< Of each grain, computed alone.
  Numbers lengths;      ///< Of each grain's result.
  /// The share of a grain's time that it saves by being computed along with another.
  double saving = 0;
  double fold_seconds = 0;  ///< For each number that the master folds.
};

/// A write that takes place beside the work that follows.
struct WriteEvent {
  double seconds = 0;
};

/// The master waits for all writes so far.
struct WaitEvent {};

using RecordedEvent = std::variant<SerialEvent, BroadcastEvent, JobEvent, WriteEvent, WaitEvent>;
using RunRecord = std::deque<RecordedEvent>;

/// Makes the master's record, once it has been started. Whatever CPU time the thread that started
/// it spends outside a `Pause` is serial work.
class Recorder {
 public:
  /// Leaves the time of its life out of the serial work, because an event accounts for that.
  class Pause {
   public:
    explicit Pause(Recorder& recorder);
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;
    ~Pause();

   private:
    Recorder& recorder_;
  };

  void start();
  [[nodiscard]] bool is_on() const { return is_on_; }

  void add(RecordedEvent event);
  /// Adds an event for the `write`, and returns one that also notes its time there.
  std::function<void()> timed_write(std::function<void()> write);
  void wait_for_writes() { add(WaitEvent()); }

  /// All writes must have ended.
  RunRecord finish();

 private:
  void close_serial_work();

  bool is_on_ = false;
  std::size_t pauses_ = 0;
  CpuStopwatch serial_;
  std::mutex mutex_;
  RunRecord events_;
};

}  // namespace jumpctl::core
