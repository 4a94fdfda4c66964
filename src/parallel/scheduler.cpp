#include "parallel/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "parallel/invariant.hpp"
#include "parallel/stop_request.hpp"

namespace jumpctl::core {
namespace {

/// A chunk of this many seconds is long enough to dwarf a message, and short enough for smooth
/// progress and a prompt stop.
constexpr double kChunkSeconds = 0.1;
/// However near the end, chunks take this long for each rank, or the master could not keep up.
constexpr double kMinSecondsPerRank = 2e-5;
/// The first units of a job say little about the rest, so chunks grow by at most this factor.
constexpr double kMaxGrowth = 8;
/// A chunk is at most this fraction of a rank's share of what is left, so all ranks end together.
constexpr double kChunksPerShare = 3;

}  // namespace

ChunkResult compute_chunk(const Job& job, Range units) {
  const Stopwatch stopwatch;
  try {
    return {units, job.compute(units), stopwatch.seconds(), stop_requested()};
  } catch (const std::exception&) {
    return {.units = units, .failure = Failure::current()};
  }
}

Scheduler::Scheduler(const Job& job, std::size_t ranks, Context& context)
    : job_(job), ranks_(ranks), context_(context) {
  if (context.checkpoint != nullptr) {
    attempt(0, [&] { total_ = context.checkpoint->begin_job(job.units); });
  }
  assigned_ = completed_ = total_.done;
  ++context.profile.jobs;
  context.profile.grains += std::ceil(static_cast<double>(job.units - assigned_) /
                                      static_cast<double>(std::max<std::size_t>(job.min_chunk, 1)));
}

std::optional<Range> Scheduler::assign() {
  const std::scoped_lock lock(mutex_);
  return next_chunk();
}

std::optional<Range> Scheduler::assign_ahead() {
  const std::scoped_lock lock(mutex_);
  return job_.units - assigned_ > ranks_ * job_.min_chunk ? next_chunk() : std::nullopt;
}

std::optional<Range> Scheduler::next_chunk() {
  const std::size_t left = job_.units - assigned_;
  if (left == 0 || failure_ || stopping_) return std::nullopt;
  const auto ranks = static_cast<double>(ranks_);
  const double share = static_cast<double>(left) / (ranks_ == 1 ? 1 : kChunksPerShare * ranks);
  const double shortest = affordable_ * ranks * kMinSecondsPerRank / kChunkSeconds;
  const auto timely = static_cast<std::size_t>(std::max(std::min(share, affordable_), shortest));
  const std::size_t first = assigned_;
  assigned_ +=
      std::clamp<std::size_t>(std::min(std::max(timely, job_.min_chunk), job_.max_chunk), 1, left);
  outstanding_[first] = assigned_;
  return Range{first, assigned_};
}

void Scheduler::accept(ChunkResult result) {
  const std::scoped_lock lock(mutex_);
  const Range units = result.units;
  attempt(units.first, [&] {
    const auto chunk = outstanding_.extract(units.first);
    assert_invariant(chunk && chunk.mapped() == units.last, "a result is of a chunk that is out");
    result.failure.rethrow();
    const double growth = kChunkSeconds / std::max(result.seconds, kChunkSeconds / kMaxGrowth);
    affordable_ = growth * static_cast<double>(units.size());
    completed_ += units.size();
    stopping_ = stopping_ || result.stop || stop_requested();
    ++context_.profile.chunks;
    context_.profile.computing += result.seconds;
    early_.emplace(units.first, std::move(result));
    while (auto ready = early_.extract(total_.done)) {
      job_.fold(total_.numbers, ready.mapped().units, ready.mapped().numbers);
      total_.done = ready.mapped().units.last;
    }
    if (!failure_) keep(false);
    if (!job_.quiet)
      context_.progress.advance(static_cast<double>(completed_) / static_cast<double>(job_.units));
  });
}

void Scheduler::keep(bool urgent) {
  if (context_.checkpoint == nullptr) return;
  const Stopwatch stopwatch;
  context_.checkpoint->reached(total_, urgent);
  context_.profile.writing += stopwatch.seconds();
}

void Scheduler::attempt(std::size_t first, const std::function<void()>& task) {
  try {
    task();
  } catch (const std::exception&) {
    if (failure_ && failed_at_ <= first) return;
    failure_ = Failure::current();
    failed_at_ = first;
  }
}

void Scheduler::work() {
  while (const std::optional<Range> units = assign()) accept(compute_chunk(job_, *units));
}

ChunkResult Scheduler::close() {
  if (stopping_ && !failure_) {
    attempt(total_.done, [&] {
      keep(true);
      throw Stopped();
    });
  }
  attempt(total_.done, [&] {
    assert_invariant(failure_ || total_.done == job_.units,
                     "a job that ends has folded every unit");
  });
  context_.profile.in_jobs += stopwatch_.seconds();
  return {.numbers = std::move(total_.numbers), .failure = failure_};
}

}  // namespace jumpctl::core
