#pragma once

#include <optional>

#include "io/result/writer.hpp"
#include "operations/checkpointing.hpp"

namespace jumpctl::core {

/// A run's output on the master, and nothing on the other ranks. It is written beside the
/// computing, and a failure to write reaches all ranks at a later call.
class Destination final : public StageSink {
 public:
  /// `request` must outlive this.
  Destination(Communicator& comm, const RunRequest& request) : comm_(comm), request_(request) {}

  Destination(const Destination&) = delete;
  Destination& operator=(const Destination&) = delete;
  ~Destination() override;

  /// Returns the summary of the same run's finished result if that is there. Otherwise it returns
  /// nothing, and is ready for the run.
  std::string claim(const std::filesystem::path& path, std::uint64_t seed,
                    double checkpoint_interval);

  /// What the master had to tell the user about the checkpoint that it found.
  [[nodiscard]] std::vector<std::string> notices() const;

  void store(std::size_t stage, const StageTable& table, const QValues& values) override;
  void restart() override;
  void finish(const Solution& solution, const std::string& summary);

  /// Shows every stage so far, because the run stops.
  void pause();
  /// Removes the remains of a faulty problem, which would only stand in the way of the corrected
  /// one. The work of earlier runs stays, since the fault may be this run's alone, such as too
  /// little memory.
  void withdraw();

 private:
  /// Returns once this and all earlier writes are done.
  void write_now(const std::function<void(ResultWriter&)>& task);

  Communicator& comm_;
  const RunRequest& request_;
  std::optional<OutputFile> output_;
  std::optional<ResultWriter> writer_;
  std::optional<Checkpointing> checkpointing_;
};

}  // namespace jumpctl::core
