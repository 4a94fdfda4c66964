#include "io/checkpoint/record_file.hpp"

#define XXH_INLINE_ALL
#include <fcntl.h>
#include <unistd.h>
#include <xxhash.h>

#include <bit>
#include <system_error>

namespace jumpctl::core {

static_assert(std::endian::native == std::endian::little, "Stored numbers are little-endian.");

/// What stands before each payload. It has a checksum of its own, so that a damaged length is not
/// taken for a file that was cut short.
struct RecordFile::Frame {
  std::uint64_t tag = 0;
  std::uint64_t length = 0;
  std::uint64_t payload_checksum = 0;
  std::uint64_t checksum = 0;

  [[nodiscard]] std::uint64_t expected_checksum() const {
    const std::array words{tag, length, payload_checksum};
    return hash_bytes(std::as_bytes(std::span(words)));
  }
  [[nodiscard]] Record record(std::size_t offset) const {
    return {tag, payload_checksum, offset + sizeof(Frame), offset + sizeof(Frame) + length};
  }
};

std::uint64_t hash_bytes(std::span<const std::byte> bytes, std::uint64_t seed) {
  return XXH64(bytes.data(), bytes.size(), seed);
}

RecordFile::RecordFile(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, /*mode=*/0666)) {
  check(descriptor_ >= 0, "write");
  size_ = std::filesystem::file_size(path_);
}

RecordFile::~RecordFile() { ::close(descriptor_); }

std::optional<RecordFile::Frame> RecordFile::frame_at(std::size_t offset) const {
  if (offset + sizeof(Frame) > size_) return std::nullopt;
  Frame frame;
  read(offset, std::as_writable_bytes(std::span(&frame, 1)));
  return frame.checksum == frame.expected_checksum() ? std::optional(frame) : std::nullopt;
}

bool RecordFile::is_cut_short(std::size_t offset) const {
  const std::optional<Frame> frame = frame_at(offset);
  return frame ? frame->length > size_ - offset - sizeof(Frame) : offset + sizeof(Frame) > size_;
}

std::optional<Record> RecordFile::record_at(std::size_t offset) const {
  const std::optional<Frame> frame = frame_at(offset);
  if (!frame || is_cut_short(offset)) return std::nullopt;
  const Record record = frame->record(offset);
  return hash_text(text_of(record)) == record.checksum ? std::optional(record) : std::nullopt;
}

std::string RecordFile::text_of(const Record& record) const {
  std::string text(record.end - record.first, '\0');
  read(record.first, std::as_writable_bytes(std::span(text)));
  return text;
}

Numbers RecordFile::numbers_of(const Record& record) const {
  Numbers numbers((record.end - record.first) / sizeof(double));
  read(record.first, std::as_writable_bytes(std::span(numbers)));
  return numbers;
}

Record RecordFile::append(std::uint64_t tag, std::span<const std::byte> payload) {
  Frame frame{tag, payload.size(), hash_bytes(payload)};
  frame.checksum = frame.expected_checksum();
  const Record record = frame.record(size_);
  write(size_, std::as_bytes(std::span(&frame, 1)));
  write(record.first, payload);
  size_ = record.end;
  return record;
}

void RecordFile::truncate(std::size_t size) {
  if (size >= size_) return;
  check(::ftruncate(descriptor_, static_cast<off_t>(size)) == 0, "write");
  size_ = size;
}

void RecordFile::flush() const { check(::fdatasync(descriptor_) == 0, "write"); }

void RecordFile::read(std::size_t offset, std::span<std::byte> bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t got =
        ::pread(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    check(got > 0, "read");
    done += static_cast<std::size_t>(got);
  }
}

void RecordFile::write(std::size_t offset, std::span<const std::byte> bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t written =
        ::pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    check(written > 0, "write");
    done += static_cast<std::size_t>(written);
  }
}

void RecordFile::check(bool succeeded, const char* action) const {
  if (succeeded) return;
  throw std::system_error(errno, std::generic_category(),
                          path_.string() + ": cannot " + action + " the checkpoint");
}

}  // namespace jumpctl::core
