// The claim on an output path, and the working file beside it.
#pragma once

#include <filesystem>

#include "parallel/stopwatch.hpp"

namespace jumpctl::core {

/// The output itself is only ever replaced by a rename, so it is always a whole file.
class OutputFile {
 public:
  /// Throws InputError if the path cannot be written, or if another run is writing it.
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path working() const { return beside(".part"); }

  /// Whether a copy now would keep the time spent on copies to a small share of the run.
  [[nodiscard]] bool can_afford_copy() const;
  /// Replaces the output by a copy of the working file.
  void publish_copy();
  /// Removes that copy, if there is one.
  void withdraw_copy();
  /// Replaces the output by the working file itself.
  void publish();

 private:
  [[nodiscard]] std::filesystem::path beside(const char* suffix) const {
    return path_.string() + suffix;
  }
  void lock();

  std::filesystem::path path_;
  int lock_ = -1;
  Stopwatch since_copy_;
  double copy_seconds_ = 0;
  bool copied_ = false;
};

}  // namespace jumpctl::core
