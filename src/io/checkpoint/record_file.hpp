// A file of checksummed records, of which a crash can cut short only the last.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "parallel/job.hpp"

namespace jumpctl::core {

/// XXH64, which is the same in every release.
std::uint64_t hash_bytes(std::span<const std::byte> bytes, std::uint64_t seed = 0);
inline std::uint64_t hash_text(std::string_view text) {
  return hash_bytes(std::as_bytes(std::span(text)));
}

/// Where a record lies, once its checksums have been found right.
struct Record {
  std::uint64_t tag = 0;       ///< The file's owner says what this means.
  std::uint64_t checksum = 0;  ///< `hash_bytes` of the payload.
  std::size_t first = 0;       ///< The offset of the payload.
  std::size_t end = 0;         ///< The offset of the next record.
};

/// Throws std::system_error if the file cannot be opened, read or written.
class RecordFile {
 public:
  /// Makes the file if it is not there.
  explicit RecordFile(std::filesystem::path path);
  RecordFile(const RecordFile&) = delete;
  RecordFile& operator=(const RecordFile&) = delete;
  ~RecordFile();

  [[nodiscard]] std::size_t size() const { return size_; }

  /// Returns the record at `offset`, if it is whole and sound.
  [[nodiscard]] std::optional<Record> record_at(std::size_t offset) const;
  /// Whether the file ends within the record at `offset`, as after a crash.
  [[nodiscard]] bool is_cut_short(std::size_t offset) const;

  [[nodiscard]] std::string text_of(const Record& record) const;
  [[nodiscard]] Numbers numbers_of(const Record& record) const;

  Record append(std::uint64_t tag, std::span<const std::byte> payload);
  void truncate(std::size_t size);
  /// Returns once the disk has all that was appended.
  void flush() const;

 private:
  struct Frame;
  [[nodiscard]] std::optional<Frame> frame_at(std::size_t offset) const;
  void read(std::size_t offset, std::span<std::byte> bytes) const;
  void write(std::size_t offset, std::span<const std::byte> bytes) const;
  void check(bool succeeded, const char* action) const;

  std::filesystem::path path_;
  int descriptor_;
  std::size_t size_ = 0;
};

}  // namespace jumpctl::core
