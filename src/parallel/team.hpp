// The ranks of a run. They all execute the same program, and meet in the calls below. Each call
// returns the same on every rank, or throws the same on every rank.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "parallel/failure.hpp"
#include "parallel/job.hpp"
#include "parallel/ledger.hpp"

namespace jumpctl::core {

class Dealer;
struct Answer;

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

  /// The master deals the job's chunks on demand, to the workers and to itself. Both kinds of work
  /// throw `Stopped` if the run has been asked to stop.
  Numbers run(const Job& job);
  Numbers run(const Lockstep& work);

  /// For reading and writing files, which only the master may be able to reach.
  std::string ask_master(const std::function<std::string()>& task);
  void on_master(const std::function<void()>& task);

  /// For stencils: trades with the ranks below and above. Only those take part.
  virtual void trade(Border below, Border above) = 0;
  /// Every rank's `part`, in the order of the ranks.
  virtual Numbers concatenate(const Numbers& part) = 0;

  /// Reports a failure exactly once, and ends the other ranks if they do not share it.
  virtual void fail(const Failure& failure, const std::function<void()>& report) = 0;

  /// These three matter on the master alone.
  Progress& progress() { return oversight_.progress; }
  Ledger& ledger() { return oversight_.ledger; }
  void keep_jobs_in(Checkpoints* checkpoints) { oversight_.checkpoints = checkpoints; }

 private:
  /// Returns when every chunk that was dealt is back.
  virtual void lead(Dealer& dealer) = 0;
  virtual void serve(const Job& job) = 0;
  /// Each gives every rank the master's value.
  virtual void share(Failure& failure) = 0;
  virtual void share(Numbers& numbers) = 0;
  virtual void share(std::string& text) = 0;

  Numbers conclude(Answer total);

  Oversight oversight_;
};

/// One process, without MPI.
std::unique_ptr<Team> make_serial_team();

}  // namespace jumpctl::core
