// A chunk is what the master deals to a rank. The rank cuts it into a piece for each thread.
#pragma once

#include "parallel/failure.hpp"
#include "parallel/job.hpp"

namespace jumpctl::core {

/// What a recorded run notes of its grains. `JobEvent` says what becomes of it.
struct GrainTimes {
  Numbers seconds;
  Numbers lengths;
  /// Some pieces are also computed whole. These are the seconds that this saved, and those of all
  /// their grains but one.
  double saved = 0;
  double shareable = 0;

  void add(const GrainTimes& later);

  template <typename Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& seconds& lengths& saved& shareable;
  }
};

/// The result of a piece, or of a whole chunk.
struct ChunkResult {
  Range units;
  Numbers numbers;
  double seconds = 0;  ///< Of CPU time.
  bool stop = false;   ///< Its rank has been asked to stop.
  Failure failure;
  GrainTimes times;
};

ChunkResult compute_piece(const Job& job, Range units);
/// The same for a recorded run, grain by grain.
ChunkResult time_piece(const Job& job, Range units);

/// Makes one result of consecutive `pieces`. Its failure is the first one's that has any.
ChunkResult join_pieces(const Job& job, std::vector<ChunkResult> pieces);

}  // namespace jumpctl::core
