#include "io/checkpoint/job_journal.hpp"

#include <fmt/format.h>

#include <utility>

#include "io/checkpoint/build_id.hpp"
#include "io/files.hpp"

namespace jumpctl::core {

JobJournal::JobJournal(CheckpointPaths paths)
    : paths_(std::move(paths)), finished_(paths_.finished_jobs) {
  const std::uint64_t build = hash_text(build_id());
  std::optional<Record> header = finished_.record_at(0);
  const bool has_unfinished = std::filesystem::exists(paths_.unfinished_job);
  if (header && header->tag == build) {
    if (has_unfinished) unfinished_ = read_unfinished();
    lost_work_ = has_unfinished && !unfinished_;
  } else {
    lost_work_ = has_unfinished || finished_.size() > (header ? header->end : 0);
    std::filesystem::remove(paths_.unfinished_job);
    finished_.truncate(0);
    header = finished_.append(build, {});
  }
  position_ = step_start_ = header->end;
  next_ = finished_.record_at(position_);
}

std::optional<JobJournal::UnfinishedJob> JobJournal::read_unfinished() const {
  const RecordFile file(paths_.unfinished_job);
  const std::optional<Record> numbers = file.record_at(0);
  const std::optional<Record> done = numbers ? file.record_at(numbers->end) : std::nullopt;
  if (!done) return std::nullopt;
  return UnfinishedJob{numbers->tag, {done->tag, file.numbers_of(*numbers)}};
}

void JobJournal::enter_step(const std::string& step) {
  place_ = "in " + step;
  jobs_here_ = 0;
  step_start_ = position_;
}

void JobJournal::drop_step() {
  finished_.truncate(step_start_);
  position_ = step_start_;
  next_.reset();
}

void JobJournal::pass_step(const std::string& step) {
  place_ = "after " + step;
  jobs_here_ = 0;
}

// A record that does not match is left for the next job, because a job that failed left none.
JobState JobJournal::begin_job(std::size_t units) {
  units_ = units;
  stamp_ = hash_text(fmt::format("{}, job {} of {} units", place_, ++jobs_here_, units));
  recorded_ = next_ && next_->tag == stamp_;
  if (recorded_) {
    position_ = next_->end;
    return {units, finished_.numbers_of(*std::exchange(next_, finished_.record_at(position_)))};
  }
  if (!unfinished_ || unfinished_->stamp != stamp_) return {};
  return std::exchange(unfinished_, std::nullopt)->state;
}

void JobJournal::record(const JobState& state) {
  if (state.done < units_ || std::exchange(recorded_, true)) return;
  next_.reset();
  finished_.truncate(position_);
  position_ = finished_.append(stamp_, std::as_bytes(std::span(state.numbers))).end;
}

void JobJournal::save(const JobState& state) {
  finished_.flush();
  if (recorded_) return;
  RecordFile draft(paths_.draft);
  draft.truncate(0);
  draft.append(stamp_, std::as_bytes(std::span(state.numbers)));
  draft.append(state.done, {});
  replace_atomically(paths_.draft, paths_.unfinished_job);
}

}  // namespace jumpctl::core
