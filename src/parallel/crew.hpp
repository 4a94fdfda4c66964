// The threads of one rank at work on one job. None of them leads: whichever finishes a chunk sends
// its result, and whichever finds no piece left fetches the master's answer.
#pragma once

#include <condition_variable>
#include <mutex>

#include "parallel/piece_queue.hpp"

namespace jumpctl::core {

/// A rank's way to the scheduler. Any thread may call either function.
struct Link {
  std::function<void(ChunkResult)> send;
  /// Returns the answer to a result that has been sent.
  std::function<Range()> receive;
};

class Crew {
 public:
  /// `is_timed` is for a recorded run.
  Crew(const Job& job, PieceQueue queue, Link link, bool is_timed)
      : job_(job), queue_(std::move(queue)), link_(std::move(link)), is_timed_(is_timed) {}

  /// Each thread calls this. It returns when the rank's part of the job is done.
  void work();

 private:
  using Lock = std::unique_lock<std::mutex>;

  void compute(Range piece, Lock& lock);
  void fetch_answer(Lock& lock);

  const Job& job_;
  PieceQueue queue_;
  Link link_;
  bool is_timed_;
  std::mutex mutex_;
  std::condition_variable answered_;
  std::size_t answers_due_ = 0;
  Failure failure_;  ///< After one piece has failed, the later ones are not worth computing.
  bool has_lost_link_ = false;
};

}  // namespace jumpctl::core
