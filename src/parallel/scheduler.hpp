// The master's side of one job: which chunk to assign next, and folding the results in order. It
// neither waits nor sends, so a replay can drive it as real ranks do.
#pragma once

#include <map>
#include <mutex>

#include "parallel/chunk.hpp"
#include "parallel/context.hpp"
#include "parallel/layout.hpp"

namespace jumpctl::core {

/// The chunks that a rank starts with, when the first `done` units are known already. Each rank
/// works these out for itself. They have one grain for each thread, since nothing has been timed
/// yet.
std::vector<Range> opening_chunks(const Job& job, Layout layout, std::size_t done,
                                  std::size_t rank);

/// How long the master's listening thread sleeps between looks for results, in a job of this age.
double nap_seconds(std::size_t ranks, double age);

/// Safe to call from several threads. The opening chunks are always computed before a request to
/// stop is heeded, so a run that is resumed again and again ends.
class Scheduler {
 public:
  /// Goes on from the checkpoint, if there is one.
  Scheduler(const Job& job, Layout layout, Context& context);

  /// The units that need no computing. They are all of them if the checkpoint has failed.
  [[nodiscard]] std::size_t done_at_opening() const { return done_at_opening_; }

  /// Takes in a result, and returns the rank's next chunk. That is empty if all are out, if one has
  /// failed, if the run is stopping, or if the rank has enough to last it to the end.
  Range answer(std::size_t rank, ChunkResult result);

  /// Whether any rank but the master holds a chunk.
  [[nodiscard]] bool awaits_workers();

  /// Returns the folded result, or the failure of the earliest chunk. Every chunk must be back.
  ChunkResult close();

 private:
  void accept(std::size_t rank, ChunkResult result);
  void fold(const ChunkResult& result);
  [[nodiscard]] std::size_t next_size() const;
  void hand_out(std::size_t rank, Range chunk);
  void record() const;
  /// Records whatever `task` throws as a failure at the unit `first`.
  void attempt(std::size_t first, const std::function<void()>& task);

  const Job& job_;
  Layout layout_;
  Context& context_;
  Stopwatch stopwatch_;
  std::mutex mutex_;
  std::size_t done_at_opening_ = 0;
  std::size_t assigned_ = 0;
  std::size_t completed_ = 0;
  double affordable_ = 0;  ///< Units that fit the time of one piece, by the latest result.
  /// The chunks that are out: each one's end, by its first unit.
  std::map<std::size_t, std::size_t> outstanding_;
  std::vector<std::size_t> held_;  ///< How many of those each rank has.
  /// Results that wait for an earlier chunk's, by their first unit.
  std::map<std::size_t, ChunkResult> early_;
  JobState total_;
  GrainTimes times_;
  double fold_seconds_ = 0;
  double folded_numbers_ = 0;
  bool stopping_ = false;
  Failure failure_;
  std::size_t failed_at_ = 0;
};

}  // namespace jumpctl::core
