#include "parallel/crew.hpp"

namespace jumpctl::core {

void Crew::work() {
  Lock lock(mutex_);
  try {
    while (!queue_.is_done() && !has_lost_link_) {
      if (const std::optional<Range> piece = queue_.take()) {
        compute(*piece, lock);
      } else if (answers_due_ > 0) {
        fetch_answer(lock);
      } else {
        answered_.wait(lock);
      }
    }
  } catch (const std::exception&) {
    if (!lock) lock.lock();
    has_lost_link_ = true;
    answered_.notify_all();
    throw;
  }
}

void Crew::compute(Range piece, Lock& lock) {
  ChunkResult result{.units = piece, .failure = failure_};
  lock.unlock();
  if (!result.failure) result = is_timed_ ? time_piece(job_, piece) : compute_piece(job_, piece);
  lock.lock();
  if (!failure_) failure_ = result.failure;
  std::optional<std::vector<ChunkResult>> pieces = queue_.finish(std::move(result));
  if (!pieces) return;
  lock.unlock();
  link_.send(join_pieces(job_, std::move(*pieces)));
  lock.lock();
  ++answers_due_;
}

void Crew::fetch_answer(Lock& lock) {
  --answers_due_;
  lock.unlock();
  const Range chunk = link_.receive();
  lock.lock();
  queue_.take_answer(chunk);
  answered_.notify_all();
}

}  // namespace jumpctl::core
