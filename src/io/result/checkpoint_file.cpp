#include "io/result/checkpoint_file.hpp"

#include <fmt/core.h>

#include <utility>

#include "io/files.hpp"

namespace jumpctl::core {
namespace {

namespace fs = std::filesystem;

fs::path log_path(const fs::path& output) { return output.string() + ".checkpoint"; }
fs::path job_path(const fs::path& output) { return output.string() + ".checkpoint-job"; }
fs::path draft_path(const fs::path& output) { return output.string() + ".checkpoint-draft"; }

}  // namespace

CheckpointFile::CheckpointFile(const fs::path& output, const RunIdentity& identity, double interval)
    : output_(output),
      run_(hash_text(fmt::format("jumpctl-checkpoint {}\n{}\n{}", kCheckpointFormatVersion,
                                 identity.options, identity.problem))),
      interval_(interval),
      log_(log_path(output), run_),
      next_(log_.read()) {
  if (fs::exists(job_path(output))) unfinished_ = RecordFile(job_path(output), run_).read();
}

JobState CheckpointFile::begin_job(const std::string& label, std::size_t units) {
  ++job_;
  units_ = units;
  stamp_ = hash_text(fmt::format("{} {}", units, label));
  const auto is_this_job = [&](const std::optional<Record>& record) {
    return record && record->job == job_ && record->stamp == stamp_;
  };
  logged_ = is_this_job(next_);
  if (logged_) {
    log_.accept();
    return std::exchange(next_, log_.read()).value().state;
  }
  // A job that failed left no record. Any other gap means that the run has taken another course.
  if (next_ && next_->job <= job_) next_ = unfinished_ = std::nullopt;
  return is_this_job(unfinished_) ? std::move(unfinished_->state) : JobState();
}

void CheckpointFile::reached(const JobState& state, bool urgent) {
  if (state.done == units_ && !std::exchange(logged_, true)) {
    next_.reset();
    log_.append(job_, stamp_, state);
  }
  if (!urgent && since_saved_.seconds() < interval_) return;
  log_.flush();
  if (!logged_) {
    RecordFile(draft_path(output_), run_).append(job_, stamp_, state);
    replace_atomically(draft_path(output_), job_path(output_));
  }
  since_saved_ = {};
}

void CheckpointFile::remove(const fs::path& output) {
  std::error_code ignored;
  for (const fs::path& path : {log_path(output), job_path(output), draft_path(output)})
    fs::remove(path, ignored);
}

}  // namespace jumpctl::core
