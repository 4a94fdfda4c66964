// A rank's side of one job: which piece a thread takes next, and when a chunk goes back. It neither
// waits nor sends, so a replay can drive it as real threads do.
#pragma once

#include <deque>
#include <map>
#include <optional>

#include "parallel/chunk.hpp"

namespace jumpctl::core {

/// The master answers each chunk's result with another chunk, which is empty if it has none to
/// give.
class PieceQueue {
 public:
  PieceQueue(const Job& job, std::size_t threads, const std::vector<Range>& opening);

  std::optional<Range> take();
  /// Returns the results of a chunk's pieces, in order, once this was the last of them.
  std::optional<std::vector<ChunkResult>> finish(ChunkResult piece);
  void take_answer(Range chunk);

  [[nodiscard]] bool is_done() const { return chunks_.empty() && unanswered_ == 0; }

 private:
  struct OpenChunk {
    std::size_t piece_size = 0;
    std::size_t missing = 0;
    std::vector<ChunkResult> pieces;
  };

  void cut(Range chunk);

  const Job& job_;
  std::size_t threads_;
  std::deque<Range> waiting_;
  std::map<std::size_t, OpenChunk> chunks_;  ///< By their first unit.
  std::size_t unanswered_ = 0;
};

}  // namespace jumpctl::core
