#pragma once

#include <filesystem>

namespace jumpctl::core {

/// The files of a checkpoint, which lie beside the run's output.
struct CheckpointPaths {
  explicit CheckpointPaths(const std::filesystem::path& result)
      : output(result),
        snapshots(result.string() + ".checkpoint"),
        finished_jobs(result.string() + ".checkpoint-jobs"),
        unfinished_job(result.string() + ".checkpoint-job"),
        draft(result.string() + ".checkpoint-draft") {}

  void remove_journal() const {
    std::error_code ignored;
    for (const auto& path : {finished_jobs, unfinished_job}) std::filesystem::remove(path, ignored);
  }

  void remove_all() const {
    remove_journal();
    std::error_code ignored;
    for (const auto& path : {snapshots, draft}) std::filesystem::remove(path, ignored);
  }

  std::filesystem::path output;
  std::filesystem::path snapshots;
  std::filesystem::path finished_jobs;
  std::filesystem::path unfinished_job;
  std::filesystem::path draft;  ///< A file is written here, and then renamed to its place.
};

}  // namespace jumpctl::core
