#include "replay/stencil_replay.hpp"

#include <cmath>
#include <numeric>

namespace jumpctl::core {

StencilReplay::StencilReplay(const PointsEvent& event, const SimulatedRanks& ranks)
    : decomposition_({event.coordinates, event.radii}, event.tasks, ranks.layout()) {
  for (std::size_t tile = 0; tile < decomposition_.tiles(); ++tile) {
    const std::size_t cells =
        decomposition_.points_in(decomposition_.reach_of({tile, tile + 1})).size();
    largest_tile_ = std::max(largest_tile_, static_cast<double>(cells));
  }
  if (decomposition_.tiles() == 1) return;
  const double ghosts = largest_tile_ - static_cast<double>(decomposition_.points().size()) /
                                            static_cast<double>(decomposition_.tiles());
  const double meetings = decomposition_.tiles_per_rank() == 1 ? 0
                          : decomposition_.ranks() == 1        ? 1
                                                               : 2;
  // A tile posts about as many cells as it reads.
  exchange_seconds_ = 2 * ghosts * sizeof(double) * kCopySecondsPerByte +
                      meetings * kBarrierSeconds + simulate_messages(ranks);
}

// All groups of a rank exchange at about the same time, and so share its link.
double StencilReplay::simulate_messages(const SimulatedRanks& ranks) const {
  std::vector<std::map<std::size_t, double>> bytes_to(decomposition_.ranks());
  std::vector<std::size_t> arrivals(decomposition_.ranks());
  for (std::size_t rank = 0; rank < decomposition_.ranks(); ++rank) {
    for (const PointIndex point :
         decomposition_.points_in(decomposition_.reach_of(decomposition_.tiles_of(rank)))) {
      const std::size_t owner = decomposition_.rank_of(point);
      if (owner == rank) continue;
      if (!bytes_to[owner].contains(rank)) ++arrivals[rank];
      bytes_to[owner][rank] += sizeof(double);
    }
  }
  const auto exchange = [&](std::size_t rank) {
    for (auto& [neighbour, bytes] : bytes_to[rank]) {
      s4u::this_actor::sleep_for(bytes * kCopySecondsPerByte);
      SimulatedRanks::send(SimulatedRanks::mailbox(neighbour), &bytes,
                           bytes * static_cast<double>(decomposition_.groups()));
    }
    std::vector<s4u::CommPtr> receipts;
    void* payload = nullptr;
    while (receipts.size() < arrivals[rank])
      receipts.push_back(SimulatedRanks::mailbox(rank)->get_async(&payload));
    for (const s4u::CommPtr& receipt : receipts) receipt->wait();
    s4u::this_actor::sleep_for(kMessageSeconds * static_cast<double>(arrivals[rank]));
  };
  return ranks.time_together(decomposition_.ranks(), exchange);
}

StencilReplay::Times StencilReplay::times_of(const TiledEvent& event) const {
  const auto groups = static_cast<double>(decomposition_.groups());
  const double of_tile =
      event.seconds * largest_tile_ / static_cast<double>(decomposition_.points().size());
  return {of_tile / groups + (decomposition_.cores() > decomposition_.ranks() ? kWakeSeconds : 0),
          of_tile * static_cast<double>(decomposition_.tiles_per_rank())};
}

StencilReplay::Times StencilReplay::times_of(const StencilEvent& event) const {
  const double step_seconds = largest_tile_ * event.update_seconds;
  Numbers by_group(decomposition_.groups());
  for (std::size_t i = 0; i < event.tasks.size(); ++i) {
    const double exchanges =
        std::ceil(event.steps[i] / static_cast<double>(decomposition_.depth()));
    by_group[static_cast<std::size_t>(event.tasks[i]) % by_group.size()] +=
        event.steps[i] * step_seconds + exchanges * exchange_seconds_;
  }
  return {std::ranges::max(by_group) +
              (decomposition_.cores() > decomposition_.ranks() ? kWakeSeconds : 0),
          std::accumulate(event.steps.begin(), event.steps.end(), 0.0) * step_seconds *
              static_cast<double>(decomposition_.tiles_per_rank())};
}

}  // namespace jumpctl::core
