// The checkpoint of one run, on the disk. docs/reference/checkpoints.md describes it.
#pragma once

#include "io/checkpoint/job_journal.hpp"
#include "io/checkpoint/recovery.hpp"
#include "io/checkpoint/snapshot_file.hpp"

namespace jumpctl::core {

class CheckpointFile {
 public:
  /// Takes up what an earlier run left beside `output`. Throws
  /// InputError if a later release wrote it, unless the request has `force`.
  CheckpointFile(const std::filesystem::path& output, const RunRequest& request);

  /// Whether an earlier run left any work.
  [[nodiscard]] bool resumes() const { return resumes_; }
  /// What the user must be told about that work, in sentences.
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }

  /// The steps that have a snapshot.
  [[nodiscard]] std::set<std::string> steps() const { return snapshots_->steps(); }
  /// Whether an earlier run left jobs that this one has not come to.
  [[nodiscard]] bool has_earlier_jobs() const { return journal_.has_work(); }

  /// These are as in `Checkpoint`. `reached` flushes all that is kept to the disk if it `saves`.
  std::optional<Snapshot> begin_step(const std::string& step);
  void end_step(const Snapshot& snapshot);
  JobState begin_job(std::size_t units);
  void reached(const JobState& state, bool saves);

  /// Removes the checkpoint beside a finished result, unless it may be another run's.
  static void remove_leftover(const std::filesystem::path& output, const RunIdentity& identity);

 private:
  // The files are recovered, which yields the notices, before they are opened for the run.
  CheckpointPaths paths_;
  std::vector<std::string> notices_;
  std::unique_ptr<SnapshotFile> snapshots_;
  JobJournal journal_;
  bool resumes_;

  std::string step_;
  bool step_has_saved_jobs_ = false;
};

}  // namespace jumpctl::core
