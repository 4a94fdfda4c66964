#pragma once

#include <atomic>
#include <set>

#include "io/checkpoint/checkpoint_file.hpp"
#include "parallel/communicator.hpp"

namespace jumpctl::core {

/// While this lives, the run keeps its work beside `output`, and resumes from there. Only the
/// master makes one. It changes the files through the master's write queue, and waits for that only
/// to read.
class Checkpointing final : public Checkpoint {
 public:
  /// It saves every `interval` seconds.
  Checkpointing(Communicator& comm, const std::filesystem::path& output, const RunRequest& request,
                double interval);
  Checkpointing(const Checkpointing&) = delete;
  Checkpointing& operator=(const Checkpointing&) = delete;
  ~Checkpointing() override;

  [[nodiscard]] const CheckpointFile& file() const { return file_; }

  [[nodiscard]] bool has_snapshot(const std::string& step) const override;
  std::optional<Snapshot> begin_step(const std::string& step) override;
  void end_step(Snapshot snapshot) override;
  JobState begin_job(std::size_t units) override;
  [[nodiscard]] bool is_save_due() const override;
  void reached(const JobState& state, bool urgent) override;

 private:
  Communicator& comm_;
  CheckpointFile file_;
  double interval_;
  Stopwatch since_saved_;
  std::atomic<bool> is_saving_ = false;
  // These say what the file will hold once the queue is through.
  std::set<std::string> finished_steps_ = file_.steps();
  bool has_earlier_jobs_ = file_.has_earlier_jobs();
  std::string step_;
  std::size_t units_ = 0;
};

}  // namespace jumpctl::core
