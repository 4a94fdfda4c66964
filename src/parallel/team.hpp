// The ranks of a run. They all execute the same program, and meet in the calls below. Each call
// returns the same on every rank, or throws the same on every rank.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "parallel/failure.hpp"
#include "parallel/job.hpp"
#include "parallel/progress.hpp"

namespace jumpctl::core {

/// What a rank trades with one neighbour. Empty where it has none.
struct Border {
  std::span<const double> outgoing;
  std::span<double> incoming;
};

class Team {
 public:
  virtual ~Team() = default;

  [[nodiscard]] virtual std::size_t rank() const = 0;
  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] bool is_master() const { return rank() == 0; }

  /// The master deals the job's chunks on demand, to the workers and to itself.
  virtual Numbers run(const Job& job) = 0;

  /// For reading and writing files, which only the master may be able to reach.
  virtual std::string ask_master(const std::function<std::string()>& task) = 0;
  void on_master(const std::function<void()>& task);

  /// For stencils: trades with the ranks below and above. Only those take part.
  virtual void trade(Border below, Border above) = 0;
  /// Every rank's `part`, in the order of the ranks.
  virtual Numbers concatenate(const Numbers& part) = 0;

  /// Reports a failure exactly once, and ends the other ranks if they do not share it.
  virtual void fail(const Failure& failure, const std::function<void()>& report) = 0;

  Progress& progress() { return progress_; }

 private:
  Progress progress_;
};

/// One process, without MPI.
std::unique_ptr<Team> make_serial_team();

/// All the ranks that a launcher started. Without a launcher it is the serial team, since starting
/// MPI takes longer than many runs.
std::unique_ptr<Team> make_team();

/// This process's rank by its launcher's word, without starting MPI; 0 if it runs alone.
std::size_t launched_rank();

}  // namespace jumpctl::core
