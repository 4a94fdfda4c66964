#include "io/result/output_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>

#include "io/files.hpp"
#include "model/diagnostics.hpp"

namespace jumpctl::core {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLockSuffix = ".lock";
constexpr const char* kCopySuffix = ".copy";

bool is_same_file(int descriptor, const fs::path& path) {
  struct stat held {};
  struct stat named {};
  return ::fstat(descriptor, &held) == 0 && ::stat(path.c_str(), &named) == 0 &&
         held.st_ino == named.st_ino;
}

}  // namespace

OutputFile::OutputFile(const fs::path& path) : path_(path) {
  std::error_code unknown;
  const fs::file_status status = fs::status(path, unknown);
  if (!path.has_filename() || (fs::exists(status) && !fs::is_regular_file(status))) {
    refuse(path.string(), "the output must be an ordinary file");
  }
  if (fs::exists(status) && fs::is_symlink(path)) path_ = fs::canonical(path);
  lock();
}

// The kernel drops the lock when its process dies, so a file that is left behind blocks nobody.
void OutputFile::lock() {
  constexpr mode_t kReadWrite = 0666;
  const fs::path name = beside(kLockSuffix);
  do {
    if (lock_ >= 0) ::close(lock_);
    lock_ = ::open(name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, kReadWrite);
    if (lock_ < 0)
      refuse(path_.string(), "cannot write the output: {}", std::generic_category().message(errno));
    // Any other error means a file system without locks, where the run goes on unguarded.
    if (::flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      ::close(lock_);
      refuse(path_.string(), "another run is writing this output");
    }
  } while (!is_same_file(lock_, name));
}

OutputFile::~OutputFile() {
  std::error_code ignored;
  for (const fs::path& leftover : {working(), beside(kCopySuffix), beside(kLockSuffix)})
    fs::remove(leftover, ignored);
  ::close(lock_);
}

bool OutputFile::can_afford_copy() const {
  // The copy grows with the stages, so a copy after each would take quadratic time.
  constexpr double kShareOfRun = 0.01;
  return copy_seconds_ <= kShareOfRun * since_copy_.seconds();
}

void OutputFile::publish_copy() {
  const Stopwatch stopwatch;
  fs::copy_file(working(), beside(kCopySuffix), fs::copy_options::overwrite_existing);
  replace_atomically(beside(kCopySuffix), path_);
  copied_ = true;
  copy_seconds_ = stopwatch.seconds();
  since_copy_ = {};
}

void OutputFile::withdraw_copy() {
  std::error_code ignored;
  if (copied_) fs::remove(path_, ignored);
}

void OutputFile::publish() {
  replace_atomically(working(), path_);
  copied_ = false;
}

}  // namespace jumpctl::core
