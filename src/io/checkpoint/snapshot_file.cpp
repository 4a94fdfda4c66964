#include "io/checkpoint/snapshot_file.hpp"

#include <algorithm>

#include "io/json.hpp"

namespace jumpctl::core {
namespace {

enum RecordTag : std::uint64_t { kHeaderTag = 1, kArrayTag = 2, kSnapshotTag = 3 };

constexpr std::string_view kCheckpointFormat = "jumpctl-checkpoint";

Record append_json(RecordFile& file, RecordTag tag, const Json& json) {
  const std::string text = to_text(json);
  return file.append(tag, std::as_bytes(std::span(text)));
}

std::optional<SnapshotFile::Header> parse_header(const Json& json) {
  if (json.at("format") != kCheckpointFormat) return std::nullopt;
  SnapshotFile::Header header{json.at("format_version")};
  if (header.format <= kCheckpointFormatVersion)
    header.identity = {json.at("problem"), json.at("options")};
  return header;
}

}  // namespace

SnapshotFile::SnapshotFile(const std::filesystem::path& path) : file_(path) {
  while (const std::optional<Record> record = file_.record_at(sound_size_)) {
    if (!take_in(*record)) break;
    sound_size_ = record->end;
  }
}

bool SnapshotFile::take_in(const Record& record) {
  try {
    if (!header_) {
      if (record.tag == kHeaderTag) header_ = parse_header(Json::parse(file_.text_of(record)));
      return header_.has_value();
    }
    if (record.tag == kArrayTag) {
      arrays_[record.checksum] = record;
      return true;
    }
    if (record.tag != kSnapshotTag) return false;
    const Json json = Json::parse(file_.text_of(record));
    Entry entry{json.at("type"), json.at("version")};
    for (const auto& [name, checksum] : json.at("arrays").items()) {
      if (!arrays_.contains(checksum)) return false;
      entry.checksums[name] = checksum;
    }
    entries_[json.at("step")] = std::move(entry);
    return true;
  } catch (const Json::exception&) {
    return false;
  }
}

bool SnapshotFile::is_damaged() const { return !is_whole() && !file_.is_cut_short(sound_size_); }

std::set<std::string> SnapshotFile::steps() const {
  std::set<std::string> names;
  for (const auto& [step, entry] : entries_) names.insert(step);
  return names;
}

std::optional<Snapshot> SnapshotFile::find(const std::string& step) const {
  if (!has(step)) return std::nullopt;
  const Entry& entry = entries_.at(step);
  Snapshot snapshot{entry.type, entry.version};
  for (const auto& [name, checksum] : entry.checksums)
    snapshot.arrays[name] = file_.numbers_of(arrays_.at(checksum));
  return snapshot;
}

void SnapshotFile::start(const RunIdentity& identity) {
  file_.truncate(0);
  arrays_.clear();
  entries_.clear();
  header_ = {kCheckpointFormatVersion, identity};
  sound_size_ = append_json(file_, kHeaderTag,
                            {{"format", kCheckpointFormat},
                             {"format_version", kCheckpointFormatVersion},
                             {"version", JUMPCTL_VERSION},
                             {"options", identity.options},
                             {"problem", identity.problem}})
                    .end;
}

void SnapshotFile::add(const std::string& step, const Snapshot& snapshot) {
  Entry entry{snapshot.type, snapshot.version};
  for (const auto& [name, array] : snapshot.arrays) {
    const auto bytes = std::as_bytes(std::span(array));
    const std::uint64_t checksum = entry.checksums[name] = hash_bytes(bytes);
    if (!arrays_.contains(checksum)) arrays_[checksum] = file_.append(kArrayTag, bytes);
  }
  sound_size_ = append_json(file_, kSnapshotTag,
                            {{"step", step},
                             {"type", entry.type},
                             {"version", entry.version},
                             {"arrays", entry.checksums}})
                    .end;
  entries_[step] = std::move(entry);
}

}  // namespace jumpctl::core
