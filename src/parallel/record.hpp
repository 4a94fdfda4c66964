// The record of a run, from which src/replay/ projects its time on other layouts: the CPU time of
// all its work, and the size of all its messages. docs/theory/parallel.md describes the method.
#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <variant>

#include "parallel/decomposition.hpp"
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

/// The points of a `Domain`. The next two events name one by its place among these.
struct PointsEvent {
  Numbers coordinates;
  Numbers radii;
  std::size_t tasks = 1;
};

/// Work that every tile does once for its cells.
struct TiledEvent {
  std::size_t points = 0;
  double seconds = 0;  ///< Of all cores.
};

/// The steps of some tasks, with their halo exchanges.
struct StencilEvent {
  std::size_t points = 0;
  double update_seconds = 0;  ///< For one cell and one step.
  Numbers tasks;
  Numbers steps;  ///< Of each of those.
};

/// A write that takes place beside the work that follows.
struct WriteEvent {
  double seconds = 0;
};

/// The master waits for all writes so far.
struct WaitEvent {};

using RecordedEvent = std::variant<SerialEvent, BroadcastEvent, JobEvent, PointsEvent, TiledEvent,
                                   StencilEvent, WriteEvent, WaitEvent>;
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

  /// The run leaves out work that an earlier one has done, so its record would mislead.
  void abandon() { is_on_ = false; }

  void add(RecordedEvent event);
  /// Returns the number that later events know them by.
  std::size_t add_points(const PointSet& points, std::size_t tasks);
  /// Adds an event for the `write`, and returns one that also notes its time there.
  std::function<void()> timed_write(std::function<void()> write);
  void wait_for_writes() { add(WaitEvent()); }

  /// All writes must have ended.
  RunRecord finish();

 private:
  void close_serial_work();

  bool is_on_ = false;
  std::size_t pauses_ = 0;
  std::size_t point_sets_ = 0;
  CpuStopwatch serial_;
  std::mutex mutex_;
  RunRecord events_;
};

}  // namespace jumpctl::core
