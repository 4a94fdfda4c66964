#include "parallel/threads.hpp"

#include <csignal>
#include <system_error>

namespace jumpctl::core {

// A thread inherits the mask of the one that starts it.
std::thread start_thread(std::function<void()> body) {
  sigset_t blocked;
  sigset_t before;
  ::sigfillset(&blocked);
  for (const int own : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGPROF}) ::sigdelset(&blocked, own);
  ::pthread_sigmask(SIG_BLOCK, &blocked, &before);
  std::thread thread;
  std::error_code error;
  try {
    thread = std::thread(std::move(body));
  } catch (const std::system_error& refusal) {
    error = refusal.code();
  }
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (error) throw std::system_error(error, "cannot start another thread; lower --threads");
  return thread;
}

ThreadTeam::~ThreadTeam() {
  {
    const std::scoped_lock lock(mutex_);
    is_closing_ = true;
  }
  begun_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ThreadTeam::run(std::size_t members, const Task& task) {
  if (members == 1) return task(0);
  threads_.reserve(members);
  for (std::size_t member = threads_.size() + 1; member < members; ++member)
    threads_.push_back(start_thread([this, member, round = round_] { serve(member, round); }));
  std::unique_lock lock(mutex_);
  task_ = &task;
  ++round_;
  running_ = members - 1;
  failures_.assign(members, nullptr);
  lock.unlock();
  begun_.notify_all();
  perform(0);
  lock.lock();
  ended_.wait(lock, [&] { return running_ == 0; });
  for (const std::exception_ptr& failure : failures_) {
    if (failure) std::rethrow_exception(failure);
  }
}

void ThreadTeam::serve(std::size_t member, std::size_t last_round) {
  for (std::unique_lock lock(mutex_);;) {
    begun_.wait(lock, [&] { return is_closing_ || round_ != last_round; });
    if (is_closing_) return;
    last_round = round_;
    if (member >= failures_.size()) continue;
    lock.unlock();
    perform(member);
    lock.lock();
    if (--running_ == 0) ended_.notify_one();
  }
}

void ThreadTeam::perform(std::size_t member) {
  try {
    (*task_)(member);
  } catch (...) {
    failures_[member] = std::current_exception();
  }
}

}  // namespace jumpctl::core
