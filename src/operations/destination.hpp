#pragma once

#include <optional>

#include "io/result/checkpoint_file.hpp"
#include "io/result/writer.hpp"

namespace jumpctl::core {

/// While this lives, the team's jobs are kept beside `output`, and resume from there.
class KeptJobs {
 public:
  KeptJobs(Communicator& comm, const std::filesystem::path& output, const RunIdentity& identity,
           double interval);
  KeptJobs(const KeptJobs&) = delete;
  KeptJobs& operator=(const KeptJobs&) = delete;
  ~KeptJobs() { comm_.keep_jobs_in(nullptr); }

  /// Whether an earlier run left work here. It matters on the master alone.
  [[nodiscard]] bool resumed() const { return resumed_; }

 private:
  Communicator& comm_;
  std::optional<CheckpointFile> file_;
  bool resumed_ = false;
};

/// A run's output on the master, and nothing on the other ranks. A failure to write reaches them
/// all.
class Destination final : public StageSink {
 public:
  Destination(Communicator& comm, const Problem& problem) : comm_(comm), problem_(problem) {}

  /// Returns the summary of the same run's finished result if that is there. Otherwise it returns
  /// nothing, and is ready for the run.
  std::string claim(const std::filesystem::path& path, const ResultWriter::Header& header,
                    bool force, double checkpoint_interval);

  void store(std::size_t stage, const StageTable& table, const QValues& values) override;
  void restart() override;
  void finish(const Solution& solution, const std::string& summary);

  /// For a run that stops: shows every stage so far.
  void pause();
  /// For a faulty problem, whose remains would only stand in the way of the corrected one. The work
  /// of earlier runs stays, since the fault may be this run's alone, such as too little memory.
  void withdraw();

 private:
  void write(const std::function<void(ResultWriter&)>& task);

  Communicator& comm_;
  const Problem& problem_;
  std::optional<OutputFile> output_;
  std::optional<ResultWriter> writer_;
  std::optional<KeptJobs> kept_;
};

}  // namespace jumpctl::core
