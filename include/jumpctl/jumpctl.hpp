// jumpctl as a library. It runs in the calling process, on all the cores that the calling thread
// may use. It does not start MPI, handles no signal, and leaves no thread behind. Bad input throws
// InputError; any other failure throws another std::exception.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "jumpctl/error.hpp"

namespace jumpctl {

/// These mean what the commands' options of the same names do.
struct Options {
  std::string method = "auto";
  std::string simulator = "auto";
  std::uint64_t seed = 1;
  std::uint64_t trajectories = 20'000;
  bool force = false;
};

struct Action {
  std::size_t control = 0;
  std::string name;
  std::string source;           ///< "table", "near" or "open_loop".
  std::optional<double> value;  ///< The solver's cost from here on, where it has one.
};

struct Choice {
  Action action;
  std::map<std::string, double> inputs;
};

struct TimeCourse {
  std::vector<std::string> species;
  std::vector<double> times;
  std::vector<double> mean;  ///< In counts, with a row of species for each time.
  std::vector<double> deviation;
};

class Problem {
 public:
  /// Each of `overrides` is a KEY=VALUE, as for --set.
  static Problem load(const std::filesystem::path& file,
                      const std::vector<std::string>& overrides = {});

  /// Writes a result file, and returns its JSON summary.
  std::string solve(const std::filesystem::path& result, const Options& options = {}) const;
  /// The same on so many threads, which changes no number.
  std::string solve(const std::filesystem::path& result, const Options& options,
                    std::size_t threads) const;

 private:
  struct Contents;
  Problem() = default;
  std::shared_ptr<const Contents> contents_;
};

/// Copies share their tables, and `act` may be called from several threads.
class Policy {
 public:
  static Policy load(const std::filesystem::path& result);

  [[nodiscard]] std::vector<std::string> species() const;

  /// `counts` are in the order of `species()`.
  [[nodiscard]] Action act(std::size_t stage, const std::vector<std::int64_t>& counts) const;

  /// The value that the same decision gives each input, by name.
  [[nodiscard]] std::map<std::string, double> inputs(std::size_t stage,
                                                     const std::vector<std::int64_t>& counts) const;

  /// Both of those at once, for a state that may have real variables after its counts.
  [[nodiscard]] Choice decide(std::size_t stage, const std::vector<double>& state) const;

  /// At `points` evenly spaced times over the horizon.
  [[nodiscard]] TimeCourse simulate(std::size_t points, const Options& options = {}) const;
  [[nodiscard]] TimeCourse simulate(std::size_t points, const Options& options,
                                    std::size_t threads) const;

 private:
  struct Contents;
  Policy() = default;
  std::shared_ptr<const Contents> contents_;
};

}  // namespace jumpctl
