// The threads that a rank starts. OpenMP and TBB do not promise that tasks which wait for each
// other all run at once, and their settings belong to whatever program has loaded the library.
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace jumpctl::core {

/// Starts a thread that takes no signal but its own faults, so that the program's threads get them.
std::thread start_thread(std::function<void()> body);

/// Threads that are started at their first need, and sleep between tasks.
class ThreadTeam {
 public:
  using Task = std::function<void(std::size_t member)>;

  ThreadTeam() = default;
  ThreadTeam(const ThreadTeam&) = delete;
  ThreadTeam& operator=(const ThreadTeam&) = delete;
  ~ThreadTeam();

  /// Runs `task` on so many threads at once, of which the caller is member 0. When all have ended,
  /// it throws what the first member that failed has thrown.
  void run(std::size_t members, const Task& task);

 private:
  void serve(std::size_t member, std::size_t last_round);
  void perform(std::size_t member);

  std::mutex mutex_;
  std::condition_variable begun_;
  std::condition_variable ended_;
  const Task* task_ = nullptr;
  std::size_t round_ = 0;
  std::size_t running_ = 0;
  std::vector<std::exception_ptr> failures_;  ///< By member of this round.
  bool is_closing_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace jumpctl::core
