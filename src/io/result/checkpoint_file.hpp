// The jobs of a run that has not finished. docs/result-file.md describes the format.
#pragma once

#include <filesystem>
#include <optional>

#include "io/result/format.hpp"
#include "io/result/record_file.hpp"
#include "parallel/checkpoints.hpp"
#include "parallel/stopwatch.hpp"

namespace jumpctl::core {

/// Finished jobs are appended to a log, once each. The job in hand has a small file of its own,
/// which is replaced whole. Whatever is damaged, or of another run, is computed again.
class CheckpointFile final : public Checkpoints {
 public:
  /// The files lie beside `output`. The job in hand is saved every `interval` seconds.
  CheckpointFile(const std::filesystem::path& output, const RunIdentity& identity, double interval);

  /// Whether an earlier run left any work.
  [[nodiscard]] bool resumes() const { return next_.has_value() || unfinished_.has_value(); }

  JobState begin_job(const std::string& label, std::size_t units) override;
  void reached(const JobState& state, bool urgent) override;

  static void remove(const std::filesystem::path& output);

 private:
  std::filesystem::path output_;
  std::uint64_t run_;
  double interval_;
  RecordFile log_;
  std::optional<Record> next_;  ///< Of the log, while it is being read.
  std::optional<Record> unfinished_;

  std::uint64_t job_ = 0;
  std::uint64_t stamp_ = 0;
  std::size_t units_ = 0;
  bool logged_ = false;
  Stopwatch since_saved_;
};

}  // namespace jumpctl::core
