#include "io/checkpoint/format_1_log.hpp"

#include <fmt/format.h>

#include <fstream>

#include "io/checkpoint/record_file.hpp"
#include "io/problem/problem_writer.hpp"

namespace jumpctl::core {
namespace {

struct Format1Header {
  std::uint64_t job;
  std::uint64_t stamp;  ///< The hash of the job's units and phase.
  std::uint64_t units;
  std::uint64_t length;
  std::uint64_t checksum;

  [[nodiscard]] bool is_of(std::string_view phase) const {
    return stamp == hash_text(fmt::format("{} {}", units, phase));
  }
  [[nodiscard]] bool vouches_for(const Numbers& numbers, std::uint64_t key) const {
    const std::array words{job, stamp, units, length};
    return checksum == hash_bytes(std::as_bytes(std::span(numbers)),
                                  hash_bytes(std::as_bytes(std::span(words)), key));
  }
};

}  // namespace

Format1Log read_format_1_log(const std::filesystem::path& path, const Problem& problem,
                             const std::string& options) {
  const std::uint64_t key = hash_text(fmt::format("jumpctl-checkpoint 1\n{}\n{}", options,
                                                  format_problem(problem, Defaults::Omit)));
  Format1Log log;
  std::ifstream file(path, std::ios::binary);
  std::size_t left = std::filesystem::file_size(path);
  const auto read = [&](void* target, std::size_t bytes) {
    left -= bytes;
    file.read(static_cast<char*>(target), static_cast<std::streamsize>(bytes));
  };
  while (left > 0 && !log.has_later_jobs) {
    log.is_sound = false;
    Format1Header header{};
    if (left < sizeof(header)) break;
    read(&header, sizeof(header));
    if (header.length > left / sizeof(double)) break;
    Format1Job job{header.units, Numbers(header.length)};
    read(job.numbers.data(), header.length * sizeof(double));
    if (!file || !header.vouches_for(job.numbers, key)) break;
    log.is_sound = true;
    if (header.is_of("ode")) {
      log.ode.push_back(std::move(job));
    } else if (header.is_of("ranking")) {
      log.open_loop.push_back(std::move(job));
    } else {
      log.has_later_jobs = true;
    }
  }
  return log;
}

}  // namespace jumpctl::core
