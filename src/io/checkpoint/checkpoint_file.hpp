// The checkpoint of one run, on the disk. docs/reference/checkpoints.md describes it.
#pragma once

#include "io/checkpoint/job_journal.hpp"
#include "io/checkpoint/recovery.hpp"
#include "io/checkpoint/snapshot_file.hpp"
#include "parallel/stopwatch.hpp"

namespace jumpctl::core {

class CheckpointFile final : public Checkpoint {
 public:
  /// Takes up what an earlier run left beside `output`, and saves every `interval` seconds. Throws
  /// InputError if a later release wrote it, unless the request has `force`.
  CheckpointFile(const std::filesystem::path& output, const RunRequest& request, double interval);

  /// Whether an earlier run left any work.
  [[nodiscard]] bool resumes() const { return resumes_; }
  /// What the user must be told about that work, in sentences.
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }

  [[nodiscard]] bool has_snapshot(const std::string& step) const override;
  std::optional<Snapshot> begin_step(const std::string& step) override;
  void end_step(const Snapshot& snapshot) override;
  JobState begin_job(std::size_t units) override;
  void reached(const JobState& state, bool urgent) override;

  /// Removes the checkpoint beside a finished result, unless it may be another run's.
  static void remove_leftover(const std::filesystem::path& output, const RunIdentity& identity);

 private:
  // The files are recovered, which yields the notices, before they are opened for the run.
  CheckpointPaths paths_;
  std::vector<std::string> notices_;
  std::unique_ptr<SnapshotFile> snapshots_;
  JobJournal journal_;
  bool resumes_;

  double interval_;
  Stopwatch since_saved_;
  std::string step_;
  bool step_has_saved_jobs_ = false;
};

}  // namespace jumpctl::core
