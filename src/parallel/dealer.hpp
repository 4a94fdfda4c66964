// The master's books for one job: what to deal next, and how to put the answers back in order.
#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "parallel/failure.hpp"
#include "parallel/job.hpp"
#include "parallel/progress.hpp"

namespace jumpctl::core {

struct Answer {
  Range units;
  Numbers numbers;
  double seconds = 0;
  Failure failure;
};

Answer compute_chunk(const Job& job, Range units);

/// Safe to call from several threads.
class Dealer {
 public:
  Dealer(const Job& job, std::size_t ranks, Progress& progress);

  /// The next chunk; none once all are out, or one has failed.
  std::optional<Range> deal();
  /// The same for a rank that is still busy. Near the end there is none, so that no chunk waits
  /// behind another while a rank is idle.
  std::optional<Range> deal_ahead();

  void accept(Answer answer);

  /// Deals chunks to the calling thread until none is left.
  void work();

  /// Once every chunk is back: the folded result, or the failure of the earliest chunk.
  Answer close();

 private:
  std::optional<Range> next_chunk();
  void fold_ready();
  void record(std::size_t first, const Failure& failure);

  const Job& job_;
  std::size_t ranks_;
  Progress& progress_;
  std::mutex mutex_;
  std::size_t dealt_ = 0;
  std::size_t answered_ = 0;
  std::size_t affordable_ = 0;  ///< Units that fit the time of one chunk, by the latest answer.
  std::map<std::size_t, Answer> early_;
  Answer total_;  ///< Its `units` are those folded so far.
  std::size_t failed_at_ = 0;
};

}  // namespace jumpctl::core
