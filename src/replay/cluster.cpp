#include "replay/cluster.hpp"

#include <bit>

namespace jumpctl::core {

std::vector<s4u::Host*> build_cluster(std::size_t cores) {
  // Ranks on one node exchange messages through memory, where they do not contend.
  constexpr double kLocalLatencySeconds = 5e-7;
  s4u::NetZone* zone = s4u::create_star_zone("cluster");
  std::vector<s4u::Host*> nodes;
  while (nodes.size() * kCoresPerNode < cores) {
    const std::string name = "node " + std::to_string(nodes.size());
    s4u::Host* node = nodes.emplace_back(zone->create_host(name, 1.0)->seal());
    const s4u::Link* link = zone->create_split_duplex_link(name + " link", kBytesPerSecond)
                                ->set_latency(kLatencySeconds / 2)
                                ->seal();
    const s4u::Link* memory = zone->create_link(name + " memory", kBytesPerSecond)
                                  ->set_sharing_policy(s4u::Link::SharingPolicy::FATPIPE)
                                  ->set_latency(kLocalLatencySeconds)
                                  ->seal();
    zone->add_route(node->get_netpoint(), nullptr, nullptr, nullptr,
                    {{link, s4u::LinkInRoute::Direction::UP}}, true);
    zone->add_route(node->get_netpoint(), node->get_netpoint(), nullptr, nullptr,
                    {s4u::LinkInRoute(memory)}, false);
  }
  zone->seal();
  return nodes;
}

SimulatedRanks::SimulatedRanks(std::vector<s4u::Host*> nodes, Layout layout)
    : nodes_(std::move(nodes)), layout_(layout) {}

s4u::ActorPtr SimulatedRanks::start(std::size_t rank, const std::function<void()>& body) const {
  return s4u::Actor::create("rank", nodes_[rank * layout_.threads / kCoresPerNode], body);
}

double SimulatedRanks::time_together(std::size_t ranks,
                                     const std::function<void(std::size_t)>& body) const {
  const double begun = s4u::Engine::get_clock();
  std::vector<s4u::ActorPtr> actors;
  for (std::size_t rank = 0; rank < ranks; ++rank)
    actors.push_back(start(rank, [&, rank] { body(rank); }));
  for (const s4u::ActorPtr& actor : actors) actor->join();
  return s4u::Engine::get_clock() - begun;
}

s4u::Mailbox* SimulatedRanks::mailbox(std::size_t rank) {
  return s4u::Mailbox::by_name(std::to_string(rank));
}

s4u::Mailbox* SimulatedRanks::results() { return s4u::Mailbox::by_name("results"); }

void SimulatedRanks::send(s4u::Mailbox* to, void* payload, double bytes) {
  // An MPI message has a header.
  constexpr double kHeaderBytes = 64;
  s4u::this_actor::sleep_for(kMessageSeconds);
  to->put_init(payload, static_cast<std::uint64_t>(bytes + kHeaderBytes))->detach();
}

void SimulatedRanks::broadcast(std::size_t bytes) {
  if (layout_.ranks == 1) return;
  if (const auto known = broadcast_seconds_.find(bytes); known != broadcast_seconds_.end())
    return s4u::this_actor::sleep_for(known->second);

  const auto size = static_cast<double>(bytes);
  const auto pass_on = [&](std::size_t rank) {
    if (rank > 0) {
      mailbox(rank)->get<void>();
      s4u::this_actor::sleep_for(kMessageSeconds + kCopySecondsPerByte * size);
    }
    const std::size_t span = std::size_t{1}
                             << std::countr_zero(rank | std::bit_ceil(layout_.ranks));
    for (std::size_t step = span / 2; step > 0; step /= 2) {
      if (rank + step < layout_.ranks) send(mailbox(rank + step), this, size);
    }
  };
  broadcast_seconds_[bytes] = time_together(layout_.ranks, pass_on);
}

}  // namespace jumpctl::core
