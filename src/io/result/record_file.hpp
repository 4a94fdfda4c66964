// A file of checksummed records, of which a crash can tear only the last.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

#include "parallel/checkpoints.hpp"

namespace jumpctl::core {

struct Record {
  std::uint64_t job = 0;
  std::uint64_t stamp = 0;
  JobState state;
};

std::uint64_t hash_text(std::string_view text);

/// Has a position, which starts at the beginning. Throws std::system_error if it cannot write.
class RecordFile {
 public:
  /// Makes the file if it is not there. Records that were written with another `key` read as
  /// damaged.
  RecordFile(std::filesystem::path path, std::uint64_t key);
  RecordFile(const RecordFile&) = delete;
  RecordFile& operator=(const RecordFile&) = delete;
  ~RecordFile();

  /// The record at the position, if there is a sound one.
  std::optional<Record> read();
  /// Moves past the record last read.
  void accept() { position_ = read_end_; }

  /// Drops whatever lies past the position first.
  void append(std::uint64_t job, std::uint64_t stamp, const JobState& state);
  void flush() const;

 private:
  void check(bool succeeded) const;
  void write(const void* data, std::size_t bytes);
  bool read(void* data, std::size_t bytes);

  std::filesystem::path path_;
  std::uint64_t key_;
  int descriptor_;
  std::size_t size_ = 0;
  std::size_t position_ = 0;
  std::size_t read_end_ = 0;
};

}  // namespace jumpctl::core
