#include "parallel/dealer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "parallel/stop_request.hpp"

namespace jumpctl::core {
namespace {

/// Long enough to dwarf a message, and short enough for smooth progress and a prompt stop.
constexpr double kChunkSeconds = 0.1;
/// However near the end, chunks take this long for each rank, or the master could not keep up.
constexpr double kLeastSecondsPerRank = 2e-5;
/// The first units of a job say little about the rest, so chunks grow by at most this factor.
constexpr double kMostGrowth = 8;
/// A chunk is at most this fraction of a rank's share of what is left, so all ranks end together.
constexpr double kChunksPerShare = 3;

}  // namespace

Answer compute_chunk(const Job& job, Range units) {
  const Stopwatch stopwatch;
  try {
    return {units, job.compute(units), stopwatch.seconds(), stop_requested()};
  } catch (const std::exception&) {
    return {.units = units, .failure = Failure::current()};
  }
}

Dealer::Dealer(const Job& job, std::size_t ranks, Oversight& oversight)
    : job_(job), ranks_(ranks), oversight_(oversight) {
  if (oversight.checkpoints != nullptr) {
    attempt(0, [&] {
      total_ = oversight.checkpoints->begin_job(oversight.progress.label(), job.units);
    });
  }
  dealt_ = answered_ = total_.done;
  ++oversight.ledger.jobs;
  oversight.ledger.grains +=
      std::ceil(static_cast<double>(job.units - dealt_) /
                static_cast<double>(std::max<std::size_t>(job.least_chunk, 1)));
}

std::optional<Range> Dealer::deal() {
  const std::scoped_lock lock(mutex_);
  return next_chunk();
}

std::optional<Range> Dealer::deal_ahead() {
  const std::scoped_lock lock(mutex_);
  return job_.units - dealt_ > ranks_ * job_.least_chunk ? next_chunk() : std::nullopt;
}

std::optional<Range> Dealer::next_chunk() {
  const std::size_t left = job_.units - dealt_;
  if (left == 0 || failure_ || stopping_) return std::nullopt;
  const auto ranks = static_cast<double>(ranks_);
  const double share = static_cast<double>(left) / (ranks_ == 1 ? 1 : kChunksPerShare * ranks);
  const double least = affordable_ * ranks * kLeastSecondsPerRank / kChunkSeconds;
  const auto timely = static_cast<std::size_t>(std::max(std::min(share, affordable_), least));
  const std::size_t first = dealt_;
  dealt_ += std::clamp<std::size_t>(std::min(std::max(timely, job_.least_chunk), job_.most_chunk),
                                    1, left);
  return Range{first, dealt_};
}

void Dealer::accept(Answer answer) {
  const std::scoped_lock lock(mutex_);
  const Range units = answer.units;
  attempt(units.first, [&] {
    answer.failure.rethrow();
    const double growth = kChunkSeconds / std::max(answer.seconds, kChunkSeconds / kMostGrowth);
    affordable_ = growth * static_cast<double>(units.size());
    answered_ += units.size();
    stopping_ = stopping_ || answer.stop || stop_requested();
    ++oversight_.ledger.chunks;
    oversight_.ledger.computing += answer.seconds;
    early_.emplace(units.first, std::move(answer));
    while (auto ready = early_.extract(total_.done)) {
      job_.fold(total_.numbers, ready.mapped().units, ready.mapped().numbers);
      total_.done = ready.mapped().units.last;
    }
    if (!failure_) keep(false);
    if (!job_.quiet)
      oversight_.progress.advance(static_cast<double>(answered_) / static_cast<double>(job_.units));
  });
}

void Dealer::keep(bool urgent) {
  if (oversight_.checkpoints == nullptr) return;
  const Stopwatch stopwatch;
  oversight_.checkpoints->reached(total_, urgent);
  oversight_.ledger.writing += stopwatch.seconds();
}

void Dealer::attempt(std::size_t first, const std::function<void()>& task) {
  try {
    task();
  } catch (const std::exception&) {
    if (failure_ && failed_at_ <= first) return;
    failure_ = Failure::current();
    failed_at_ = first;
  }
}

void Dealer::work() {
  while (const std::optional<Range> units = deal()) accept(compute_chunk(job_, *units));
}

Answer Dealer::close() {
  if (stopping_ && !failure_) {
    attempt(total_.done, [&] {
      keep(true);
      throw Stopped();
    });
  }
  oversight_.ledger.in_jobs += stopwatch_.seconds();
  return {.numbers = std::move(total_.numbers), .failure = failure_};
}

}  // namespace jumpctl::core
