// The part of a checkpoint that holds the work in hand: the results of jobs that no snapshot covers
// yet. What those numbers mean depends on the algorithms, so the journal is tied to the build of
// the program that wrote it, and no change to the source can leave a stale record in use.
#pragma once

#include "io/checkpoint/paths.hpp"
#include "io/checkpoint/record_file.hpp"
#include "parallel/checkpoint.hpp"

namespace jumpctl::core {

/// Finished jobs are appended to one file. The unfinished job has a file of its own, which is
/// replaced whole. A job is known by its place: the step that it is in or follows, its number from
/// there on, and its size.
class JobJournal {
 public:
  explicit JobJournal(CheckpointPaths paths);

  [[nodiscard]] bool has_work() const { return next_ || unfinished_; }
  /// Whether work had to be dropped on opening, because another build wrote it or it is damaged.
  [[nodiscard]] bool lost_work() const { return lost_work_; }

  void enter_step(const std::string& step);
  /// Forgets the jobs of the step that was entered last.
  void drop_step();
  /// Moves past a step that is finished, whether by this run or an earlier one.
  void pass_step(const std::string& step);

  /// Moves on to the next job, and returns what is kept of it.
  JobState begin_job(std::size_t units);
  /// Keeps the job if it is finished.
  void record(const JobState& state);
  /// Puts all the work so far on the disk, with `state` as that of the job in hand.
  void save(const JobState& state);

 private:
  struct UnfinishedJob {
    std::uint64_t stamp = 0;
    JobState state;
  };

  [[nodiscard]] std::optional<UnfinishedJob> read_unfinished() const;

  CheckpointPaths paths_;
  RecordFile finished_;
  bool lost_work_ = false;
  std::size_t position_ = 0;    ///< The offset past the jobs that this run has gone through.
  std::size_t step_start_ = 0;  ///< The position when the last step was entered.
  std::optional<Record> next_;  ///< What an earlier run left at the position.
  std::optional<UnfinishedJob> unfinished_;

  std::string place_;
  std::size_t jobs_here_ = 0;
  std::uint64_t stamp_ = 0;  ///< The hash of the place of the job in hand.
  std::size_t units_ = 0;
  bool recorded_ = false;
};

}  // namespace jumpctl::core
