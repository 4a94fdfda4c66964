#include "parallel/piece_queue.hpp"

#include "parallel/invariant.hpp"

namespace jumpctl::core {

PieceQueue::PieceQueue(const Job& job, std::size_t threads, const std::vector<Range>& opening)
    : job_(job), threads_(threads) {
  for (const Range chunk : opening) cut(chunk);
}

void PieceQueue::cut(Range chunk) {
  assert_invariant(chunk.first < chunk.last && chunk.last <= job_.units,
                   "a chunk lies within the job that its rank runs");
  const std::size_t size = (job_.grains_in(chunk.size()) + threads_ - 1) / threads_ * job_.grain();
  for (std::size_t first = chunk.first; first < chunk.last; first += size)
    waiting_.push_back({first, std::min(first + size, chunk.last)});
  const std::size_t count = (chunk.size() + size - 1) / size;
  chunks_[chunk.first] = {size, count, std::vector<ChunkResult>(count)};
}

std::optional<Range> PieceQueue::take() {
  if (waiting_.empty()) return std::nullopt;
  const Range piece = waiting_.front();
  waiting_.pop_front();
  return piece;
}

std::optional<std::vector<ChunkResult>> PieceQueue::finish(ChunkResult piece) {
  const auto place = std::prev(chunks_.upper_bound(piece.units.first));
  auto& [first, chunk] = *place;
  const std::size_t index = (piece.units.first - first) / chunk.piece_size;
  chunk.pieces[index] = std::move(piece);
  if (--chunk.missing > 0) return std::nullopt;
  ++unanswered_;
  return std::move(chunks_.extract(place).mapped().pieces);
}

void PieceQueue::take_answer(Range chunk) {
  --unanswered_;
  if (chunk.size() > 0) cut(chunk);
}

}  // namespace jumpctl::core
