#include "parallel/write_queue.hpp"

#include <utility>

#include "parallel/record.hpp"
#include "parallel/threads.hpp"

namespace jumpctl::core {

WriteQueue::~WriteQueue() {
  {
    const std::scoped_lock lock(mutex_);
    is_closing_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void WriteQueue::post(std::size_t bytes, std::function<void()> write) {
  post_periodic(bytes, recorder_.timed_write(std::move(write)));
}

void WriteQueue::post_periodic(std::size_t bytes, std::function<void()> write) {
  // These bound the memory, and the work that a crash would take along.
  constexpr std::size_t kMaxBytes = std::size_t{64} << 20U;
  constexpr std::size_t kMaxWrites = 1024;
  std::unique_lock lock(mutex_);
  if (!thread_.joinable()) thread_ = start_thread([this] { serve(); });
  changed_.wait(lock, [&] { return bytes_ <= kMaxBytes && writes_.size() < kMaxWrites; });
  if (failure_) std::rethrow_exception(failure_);
  writes_.push_back({bytes, std::move(write)});
  bytes_ += bytes;
  changed_.notify_all();
}

void WriteQueue::wait() {
  recorder_.wait_for_writes();
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return writes_.empty(); });
  if (failure_) std::rethrow_exception(failure_);
}

void WriteQueue::drain() noexcept {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return writes_.empty(); });
  failure_ = nullptr;
}

double WriteQueue::take_seconds() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(seconds_, 0);
}

void WriteQueue::serve() {
  for (std::unique_lock lock(mutex_);; changed_.notify_all()) {
    changed_.wait(lock, [&] { return is_closing_ || !writes_.empty(); });
    if (writes_.empty()) return;
    std::function<void()> write = std::move(writes_.front().perform);
    lock.unlock();
    const Stopwatch stopwatch;
    std::exception_ptr failure;
    try {
      std::exchange(write, nullptr)();
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    seconds_ += stopwatch.seconds();
    bytes_ -= writes_.front().bytes;
    writes_.pop_front();
    if (!failure) continue;
    failure_ = failure;
    writes_.clear();
    bytes_ = 0;
  }
}

}  // namespace jumpctl::core
