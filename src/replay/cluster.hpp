// The cluster that a record is replayed on, in SimGrid (Casanova et al., J. Parallel Distrib.
// Comput. 74, 2899, 2014). Each node has one full-duplex link to a switch that never blocks.
#pragma once

#include <functional>
#include <map>
#include <simgrid/s4u.hpp>

#include "parallel/layout.hpp"

namespace jumpctl::core {

namespace s4u = simgrid::s4u;

inline constexpr std::size_t kCoresPerNode = 64;
inline constexpr double kLatencySeconds = 1.5e-6;  ///< From node to node.
inline constexpr double kBytesPerSecond = 100e9 / 8;
/// What a core spends on sending or receiving a message, and on each of its bytes.
inline constexpr double kMessageSeconds = 1e-6;
inline constexpr double kCopySecondsPerByte = 2e-10;
/// A meeting of threads that are all awake.
inline constexpr double kBarrierSeconds = 2e-6;
/// From waking a rank's threads until they run.
inline constexpr double kWakeSeconds = 1e-4;

/// Builds the platform, with enough nodes for so many cores.
std::vector<s4u::Host*> build_cluster(std::size_t cores);

/// A layout's ranks on those nodes. Its functions must be called by an actor, and take simulated
/// time.
class SimulatedRanks {
 public:
  SimulatedRanks(std::vector<s4u::Host*> nodes, Layout layout);

  [[nodiscard]] Layout layout() const { return layout_; }

  s4u::ActorPtr start(std::size_t rank, const std::function<void()>& body) const;

  /// Runs `body(rank)` on the first `ranks`, and returns the seconds until all have ended.
  double time_together(std::size_t ranks, const std::function<void(std::size_t)>& body) const;

  /// Each rank has a mailbox, and the master another for the results of chunks.
  [[nodiscard]] static s4u::Mailbox* mailbox(std::size_t rank);
  [[nodiscard]] static s4u::Mailbox* results();
  /// Returns when the message is on its way.
  static void send(s4u::Mailbox* to, void* payload, double bytes);

  /// Along a binomial tree.
  void broadcast(std::size_t bytes);

 private:
  std::vector<s4u::Host*> nodes_;
  Layout layout_;
  std::map<std::size_t, double> broadcast_seconds_;  ///< By size; each is simulated once.
};

}  // namespace jumpctl::core
