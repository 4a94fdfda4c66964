#include "parallel/chunk.hpp"

#include "parallel/pairwise.hpp"
#include "parallel/stop_request.hpp"
#include "parallel/stopwatch.hpp"

namespace jumpctl::core {

void GrainTimes::add(const GrainTimes& later) {
  append(seconds, {}, later.seconds);
  append(lengths, {}, later.lengths);
  saved += later.saved;
  shareable += later.shareable;
}

ChunkResult compute_piece(const Job& job, Range units) {
  const CpuStopwatch stopwatch;
  try {
    Numbers numbers = job.compute(units);
    if (job.merge && units.size() > 1) numbers = merge_rows(job.merge, units, numbers);
    return {units, std::move(numbers), stopwatch.seconds(), stop_requested()};
  } catch (const std::exception&) {
    return {.units = units, .failure = Failure::current()};
  }
}

ChunkResult time_piece(const Job& job, Range units) {
  // A job's first pieces are computed twice, and after those one in so many.
  constexpr std::size_t kFirstGrains = 32;
  constexpr std::size_t kOneIn = 32;
  std::vector<ChunkResult> grains;
  for (std::size_t first = units.first; first < units.last; first += job.grain()) {
    ChunkResult& grain =
        grains.emplace_back(compute_piece(job, {first, std::min(first + job.grain(), units.last)}));
    grain.times = {{grain.seconds}, {static_cast<double>(grain.numbers.size())}};
    if (grain.failure) return {.units = units, .failure = grain.failure};
  }
  const auto count = static_cast<double>(grains.size());
  ChunkResult result = join_pieces(job, std::move(grains));
  if (count > 1 &&
      (units.first < kFirstGrains * job.grain() || units.first / units.size() % kOneIn == 0)) {
    result.times.saved = result.seconds - compute_piece(job, units).seconds;
    result.times.shareable = result.seconds * (count - 1) / count;
  }
  return result;
}

ChunkResult join_pieces(const Job& job, std::vector<ChunkResult> pieces) {
  ChunkResult whole = std::move(pieces.front());
  try {
    for (const ChunkResult& piece : std::span(pieces).subspan(1)) {
      if (!whole.failure) whole.failure = piece.failure;
      if (whole.failure) break;
      if (job.merge) {
        merge_partials(job.merge, whole.numbers, {whole.units.first, piece.units.first},
                       piece.numbers, piece.units);
      } else {
        append(whole.numbers, piece.units, piece.numbers);
      }
      whole.seconds += piece.seconds;
      whole.stop = whole.stop || piece.stop;
      whole.times.add(piece.times);
    }
  } catch (const std::exception&) {
    whole.failure = Failure::current();
  }
  whole.units.last = pieces.back().units.last;
  return whole;
}

}  // namespace jumpctl::core
