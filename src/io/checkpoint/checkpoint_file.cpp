#include "io/checkpoint/checkpoint_file.hpp"

#include <utility>

#include "parallel/invariant.hpp"

namespace jumpctl::core {

CheckpointFile::CheckpointFile(const std::filesystem::path& output, const RunRequest& request)
    : paths_(output),
      snapshots_(recover_snapshots(paths_, request, notices_)),
      journal_(paths_),
      resumes_(!snapshots_->empty() || journal_.has_work()) {
  if (journal_.lost_work()) {
    notices_.emplace_back(
        "the work in hand was saved by another build of jumpctl, or is damaged, so the step that "
        "it belongs to is computed again. Every finished step is kept");
  }
}

std::optional<Snapshot> CheckpointFile::begin_step(const std::string& step) {
  std::optional<Snapshot> kept = snapshots_->find(step);
  if (kept) {
    step_.clear();
    journal_.pass_step(step);
  } else {
    step_ = step;
    step_has_saved_jobs_ = journal_.has_work();
    journal_.enter_step(step);
  }
  return kept;
}

void CheckpointFile::end_step(const Snapshot& snapshot) {
  assert_invariant(!step_.empty(), "a step that ends has begun, with no other inside it");
  snapshots_->add(step_, snapshot);
  // Jobs that have reached the disk must not leave it before the snapshot that replaces them.
  if (step_has_saved_jobs_) snapshots_->flush();
  journal_.drop_step();
  journal_.pass_step(std::exchange(step_, {}));
}

JobState CheckpointFile::begin_job(std::size_t units) { return journal_.begin_job(units); }

void CheckpointFile::reached(const JobState& state, bool saves) {
  journal_.record(state);
  if (!saves) return;
  snapshots_->flush();
  journal_.save(state);
  step_has_saved_jobs_ = true;
}

void CheckpointFile::remove_leftover(const std::filesystem::path& output,
                                     const RunIdentity& identity) {
  const CheckpointPaths paths(output);
  if (!std::filesystem::is_regular_file(paths.snapshots)) return;
  const std::optional<SnapshotFile::Header> header = SnapshotFile(paths.snapshots).header();
  if (header && is_same_run(header->identity, identity)) paths.remove_all();
}

}  // namespace jumpctl::core
