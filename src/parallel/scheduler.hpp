// The master's side of one job: which chunk to assign next, and folding the results in order.
#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "parallel/failure.hpp"
#include "parallel/job.hpp"
#include "parallel/profile.hpp"

namespace jumpctl::core {

struct ChunkResult {
  Range units;
  Numbers numbers;
  double seconds = 0;
  bool stop = false;  ///< Its rank has been asked to stop.
  Failure failure;
};

ChunkResult compute_chunk(const Job& job, Range units);

/// Safe to call from several threads. It always assigns a chunk before it heeds a request to stop,
/// so a run that is resumed again and again ends.
class Scheduler {
 public:
  /// Goes on from the checkpoint, if there is one.
  Scheduler(const Job& job, std::size_t ranks, Context& context);

  /// Returns the next chunk, unless all are out, or one has failed, or the run is stopping.
  std::optional<Range> assign();
  /// The same for a rank that is still busy. Near the end there is none, so that no chunk waits
  /// behind another while a rank is idle.
  std::optional<Range> assign_ahead();

  void accept(ChunkResult result);

  /// Assigns chunks to the calling thread until none is left.
  void work();

  /// What has been folded so far. No other thread may be at work.
  [[nodiscard]] const JobState& state() const { return total_; }

  /// Returns the folded result, or the failure of the earliest chunk. Every chunk must be back.
  ChunkResult close();

 private:
  std::optional<Range> next_chunk();
  void keep(bool urgent);
  /// Records whatever `task` throws as a failure at the unit `first`.
  void attempt(std::size_t first, const std::function<void()>& task);

  const Job& job_;
  std::size_t ranks_;
  Context& context_;
  Stopwatch stopwatch_;
  std::mutex mutex_;
  std::size_t assigned_ = 0;
  std::size_t completed_ = 0;
  double affordable_ = 0;  ///< Units that fit the time of one chunk, by the latest result.
  /// The chunks that are out: each one's end, by its first unit.
  std::map<std::size_t, std::size_t> outstanding_;
  /// Results that wait for an earlier chunk's, by their first unit.
  std::map<std::size_t, ChunkResult> early_;
  JobState total_;
  bool stopping_ = false;
  Failure failure_;
  std::size_t failed_at_ = 0;
};

}  // namespace jumpctl::core
