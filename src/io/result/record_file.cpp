#include "io/result/record_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <system_error>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace jumpctl::core {
namespace {

constexpr mode_t kReadWrite = 0666;

struct Header {
  std::uint64_t job;
  std::uint64_t stamp;
  std::uint64_t done;
  std::uint64_t length;
  std::uint64_t checksum;
};

std::uint64_t checksum_of(const Header& header, const Numbers& numbers, std::uint64_t key) {
  return XXH64(numbers.data(), numbers.size() * sizeof(double),
               XXH64(&header, offsetof(Header, checksum), key));
}

}  // namespace

std::uint64_t hash_text(std::string_view text) { return XXH64(text.data(), text.size(), 0); }

RecordFile::RecordFile(std::filesystem::path path, std::uint64_t key)
    : path_(std::move(path)),
      key_(key),
      descriptor_(::open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, kReadWrite)) {
  check(descriptor_ >= 0);
  size_ = std::filesystem::file_size(path_);
}

RecordFile::~RecordFile() { ::close(descriptor_); }

std::optional<Record> RecordFile::read() {
  read_end_ = position_;
  Header header{};
  if (!read(&header, sizeof(header)) || header.length > (size_ - read_end_) / sizeof(double))
    return std::nullopt;
  Numbers numbers(header.length);
  if (!read(numbers.data(), numbers.size() * sizeof(double)) ||
      header.checksum != checksum_of(header, numbers, key_))
    return std::nullopt;
  return Record{header.job, header.stamp, {header.done, std::move(numbers)}};
}

void RecordFile::append(std::uint64_t job, std::uint64_t stamp, const JobState& state) {
  if (size_ > position_) check(::ftruncate(descriptor_, static_cast<off_t>(position_)) == 0);
  Header header{job, stamp, state.done, state.numbers.size()};
  header.checksum = checksum_of(header, state.numbers, key_);
  write(&header, sizeof(header));
  write(state.numbers.data(), state.numbers.size() * sizeof(double));
  size_ = position_;
}

void RecordFile::flush() const { check(::fdatasync(descriptor_) == 0); }

void RecordFile::check(bool succeeded) const {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category(),
                            path_.string() + ": cannot write the checkpoint");
}

void RecordFile::write(const void* data, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t written = ::pwrite(descriptor_, static_cast<const char*>(data) + done,
                                     bytes - done, static_cast<off_t>(position_ + done));
    check(written > 0);
    done += static_cast<std::size_t>(written);
  }
  position_ += bytes;
}

bool RecordFile::read(void* data, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t got = ::pread(descriptor_, static_cast<char*>(data) + done, bytes - done,
                                static_cast<off_t>(read_end_ + done));
    if (got <= 0) return false;
    done += static_cast<std::size_t>(got);
  }
  read_end_ += bytes;
  return true;
}

}  // namespace jumpctl::core
