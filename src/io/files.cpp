#include "io/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <fstream>
#include <memory>
#include <system_error>

#include "model/diagnostics.hpp"

namespace jumpctl::core {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

bool flush_to_disk(const std::filesystem::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool flushed = ::fsync(descriptor) == 0;
  return ::close(descriptor) == 0 && flushed;
}

}  // namespace

void require_readable(const std::filesystem::path& path) {
  if (::access(path.c_str(), R_OK) != 0)
    refuse(path.string(), "cannot read the file: {}", last_error());
}

void require_writable(const std::filesystem::path& path) {
  if (::access(std::filesystem::absolute(path).parent_path().c_str(), W_OK | X_OK) != 0)
    refuse(path.string(), "cannot write the file: {}", last_error());
}

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) refuse(path.string(), "cannot read the file: {}", last_error());
  std::string text;
  std::array<char, 1U << 16U> buffer{};
  while (const std::size_t length = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
    text.append(buffer.data(), length);
    if (text.size() > max_bytes) {
      refuse(path.string(), "the file is larger than the limit of {} MiB", max_bytes >> 20U);
    }
  }
  if (std::ferror(file.get()) != 0) refuse(path.string(), "cannot read the file: {}", last_error());
  return text;
}

void write_text_file(const std::filesystem::path& path, const std::string& text) {
  const std::filesystem::path working = path.string() + ".part";
  std::ofstream file(working, std::ios::binary);
  file << text;
  file.close();
  if (!file)
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
  replace_atomically(working, path);
}

void replace_atomically(const std::filesystem::path& finished,
                        const std::filesystem::path& target) {
  if (!flush_to_disk(finished)) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + target.string());
  }
  std::filesystem::rename(finished, target);
  // Not every file system can flush a directory, and the rename is atomic without it.
  flush_to_disk(std::filesystem::absolute(target).parent_path());
}

}  // namespace jumpctl::core
