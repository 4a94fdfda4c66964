// The master's files are written on a thread of their own, while all cores go on computing.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>

namespace jumpctl::core {

class Recorder;

/// Writes take place in the order in which they were posted. After one fails the others are
/// dropped, and `post` and `wait` throw its exception.
class WriteQueue {
 public:
  explicit WriteQueue(Recorder& recorder) : recorder_(recorder) {}
  WriteQueue(const WriteQueue&) = delete;
  WriteQueue& operator=(const WriteQueue&) = delete;
  ~WriteQueue();

  /// `write` must own its data, which take about so many `bytes`. If the disk has fallen far
  /// behind, this waits for it.
  void post(std::size_t bytes, std::function<void()> write);
  /// The same for a write that the clock calls for. A record leaves it out, since the same work on
  /// more cores would end before that time.
  void post_periodic(std::size_t bytes, std::function<void()> write);
  /// Returns when all that was posted is written.
  void wait();
  /// The same for the end of a run. It forgets any failure.
  void drain() noexcept;

  /// The seconds that the writes have taken since the last call, beside the computing.
  double take_seconds();

 private:
  struct Write {
    std::size_t bytes = 0;
    std::function<void()> perform;
  };

  void serve();

  Recorder& recorder_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Write> writes_;  ///< The first may be under way.
  std::size_t bytes_ = 0;
  double seconds_ = 0;
  std::exception_ptr failure_;
  bool is_closing_ = false;
  std::thread thread_;
};

}  // namespace jumpctl::core
