#include "parallel/dealer.hpp"

#include <algorithm>
#include <utility>

namespace jumpctl::core {
namespace {

/// Long enough to dwarf a message, and short enough for smooth progress.
constexpr double kChunkSeconds = 0.1;
/// The first units of a job say little about the rest, so chunks grow by at most this factor.
constexpr double kMostGrowth = 8;
/// A chunk is at most this fraction of a rank's share of what is left, so all ranks end together.
constexpr std::size_t kChunksPerShare = 3;

}  // namespace

Answer compute_chunk(const Job& job, Range units) {
  const Stopwatch stopwatch;
  try {
    return {units, job.compute(units), stopwatch.seconds()};
  } catch (const std::exception&) {
    return {.units = units, .failure = Failure::current()};
  }
}

Dealer::Dealer(const Job& job, std::size_t ranks, Progress& progress)
    : job_(job), ranks_(ranks), progress_(progress) {}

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
  if (left == 0 || total_.failure) return std::nullopt;
  const std::size_t share = ranks_ == 1 ? left : left / (kChunksPerShare * ranks_);
  const std::size_t wanted =
      std::max({std::min(share, affordable_), job_.least_chunk, std::size_t{1}});
  const std::size_t first = dealt_;
  dealt_ += std::min({wanted, std::max<std::size_t>(job_.most_chunk, 1), left});
  return Range{first, dealt_};
}

void Dealer::accept(Answer answer) {
  const std::scoped_lock lock(mutex_);
  const Range units = answer.units;
  if (answer.failure) return record(units.first, answer.failure);
  const double growth = kChunkSeconds / std::max(answer.seconds, kChunkSeconds / kMostGrowth);
  affordable_ = static_cast<std::size_t>(growth * static_cast<double>(units.size()));
  answered_ += units.size();
  try {
    early_.emplace(units.first, std::move(answer));
    fold_ready();
    if (!job_.quiet)
      progress_.advance(static_cast<double>(answered_) / static_cast<double>(job_.units));
  } catch (const std::exception&) {
    record(units.first, Failure::current());
  }
}

void Dealer::fold_ready() {
  while (auto ready = early_.extract(total_.units.last)) {
    job_.fold(total_.numbers, ready.mapped().units, ready.mapped().numbers);
    total_.units.last = ready.mapped().units.last;
  }
}

void Dealer::record(std::size_t first, const Failure& failure) {
  if (total_.failure && failed_at_ <= first) return;
  total_.failure = failure;
  failed_at_ = first;
}

void Dealer::work() {
  while (const std::optional<Range> units = deal()) accept(compute_chunk(job_, *units));
}

Answer Dealer::close() { return std::move(total_); }

}  // namespace jumpctl::core
