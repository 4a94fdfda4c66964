// The part of a checkpoint that every later release reads: whose run it is, and the snapshots of
// its finished steps. docs/reference/checkpoints.md describes the format.
#pragma once

#include <map>
#include <set>

#include "io/checkpoint/record_file.hpp"
#include "io/result/identity.hpp"
#include "parallel/checkpoint.hpp"

namespace jumpctl::core {

inline constexpr std::uint64_t kCheckpointFormatVersion = 2;

class SnapshotFile {
 public:
  /// What the file's first record says.
  struct Header {
    std::uint64_t format = 0;
    RunIdentity identity;  ///< Empty if the format is a later one.
  };

  /// Reads the file as far as it is sound, and changes nothing. Makes it if it is not there.
  explicit SnapshotFile(const std::filesystem::path& path);

  /// There is none if the file is empty, of format 1, or no checkpoint at all.
  [[nodiscard]] const std::optional<Header>& header() const { return header_; }
  /// Whether anything follows the sound records, other than one that a crash has cut short.
  [[nodiscard]] bool is_damaged() const;
  [[nodiscard]] bool is_whole() const { return sound_size_ == file_.size(); }

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] bool has(const std::string& step) const { return entries_.contains(step); }
  [[nodiscard]] std::set<std::string> steps() const;
  [[nodiscard]] std::optional<Snapshot> find(const std::string& step) const;

  /// Drops all that the file has, and makes it that of a run without snapshots.
  void start(const RunIdentity& identity);
  void drop_unsound_records() { file_.truncate(sound_size_); }
  void add(const std::string& step, const Snapshot& snapshot);
  void flush() const { file_.flush(); }

 private:
  struct Entry {
    std::string type;
    std::uint64_t version = 0;
    std::map<std::string, std::uint64_t> checksums;  ///< Each array's, by its name.
  };

  /// Returns whether the record makes sense at its place.
  bool take_in(const Record& record);

  RecordFile file_;
  std::size_t sound_size_ = 0;
  std::optional<Header> header_;
  /// Arrays go by their checksums, so the states that many stages share are stored once.
  std::map<std::uint64_t, Record> arrays_;
  std::map<std::string, Entry> entries_;
};

}  // namespace jumpctl::core
