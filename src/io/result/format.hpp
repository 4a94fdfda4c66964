// What the writer and the reader of result files agree on. docs/result-file.md describes the
// layout.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace jumpctl::core {

inline constexpr std::string_view kResultFormat = "jumpctl-result";
inline constexpr std::uint64_t kResultFormatVersion = 1;
/// Covers the series of jobs that each method runs, and what their numbers mean.
inline constexpr std::uint64_t kCheckpointFormatVersion = 1;

/// All that decides a run's result. Two runs are the same if these are.
struct RunIdentity {
  std::string problem;  ///< The resolved problem file.
  std::string options;

  friend bool operator==(const RunIdentity&, const RunIdentity&) = default;
};

}  // namespace jumpctl::core
