#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <set>

#include "solve/open_loop/search.hpp"

namespace jumpctl::core {
namespace {

/// A pass is one parallel job. More moves keep more ranks busy, but all of them start from the same
/// sequence, so improvements are taken up later.
constexpr std::size_t kMovesPerPass = 128;
/// The search ranks on few paths, so its runners-up go on to the race too.
constexpr std::size_t kSequencesReturned = 16;

/// Holds one decision over some stages, or else swaps the first of them with the next.
struct Change {
  Range stages;
  std::optional<std::size_t> decision;

  void apply_to(Sequence& sequence) const {
    const std::size_t first = stages.first;
    if (decision) {
      std::ranges::fill(
          std::span(sequence).subspan(first, std::min(stages.last, sequence.size()) - first),
          *decision);
    } else if (first + 1 < sequence.size()) {
      std::swap(sequence[first], sequence[first + 1]);
    }
  }
};

/// Where the `trials` cannot try every stage, they are spread over the whole horizon, and some hold
/// their decision for as long as the gaps between them.
std::vector<Change> list_changes(const Horizon& horizon, const Menu& menu, std::size_t trials) {
  // Later stages of an infinite horizon matter too little to spend trials on.
  constexpr double kMinWeight = 1e-2;
  const std::size_t stages =
      horizon.is_infinite() ? horizon.stages_above(kMinWeight) : horizon.stages();
  const std::size_t places = std::max<std::size_t>(trials / (menu.size() + 1), 1);
  const std::size_t lengths = std::bit_width((stages - 1) / places + 1);
  std::vector<Change> changes;
  for (std::size_t place = 0; place < stages; ++place) {
    // Multiples of the golden ratio cover an interval evenly, however few are taken.
    const double share = std::fmod(static_cast<double>(place) * std::numbers::phi, 1);
    const std::size_t first =
        stages <= places ? place : static_cast<std::size_t>(share * static_cast<double>(stages));
    const Range span{first, first + (std::size_t{1} << (place % lengths))};
    for (const std::size_t decision : menu) changes.push_back({span, decision});
    changes.push_back({span, std::nullopt});
  }
  return changes;
}

class CostCache {
 public:
  CostCache(Communicator& comm, const Flow& flow, std::size_t samples)
      : comm_(comm), flow_(flow), samples_(samples) {}

  /// Costs those of `sequences` that are new.
  void try_all(const std::vector<Sequence>& sequences) {
    std::set<Sequence> fresh;
    for (const Sequence& sequence : sequences) {
      if (!costs_.contains(sequence)) fresh.insert(sequence);
    }
    const std::vector<Sequence> sorted(fresh.begin(), fresh.end());
    const std::vector<Moments> costs = cost_sequences(comm_, flow_, sorted, samples_, samples_);
    for (std::size_t i = 0; i < sorted.size(); ++i) costs_[sorted[i]] = costs[i].mean;
  }

  [[nodiscard]] double cost(const Sequence& sequence) const { return costs_.at(sequence); }
  [[nodiscard]] std::size_t tried() const { return costs_.size(); }

  [[nodiscard]] std::vector<Sequence> cheapest(std::size_t count) const {
    std::vector<std::pair<double, const Sequence*>> order;
    for (const auto& [sequence, cost] : costs_) order.emplace_back(cost, &sequence);
    std::stable_sort(order.begin(), order.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    std::vector<Sequence> best;
    for (std::size_t i = 0; i < std::min(count, order.size()); ++i)
      best.push_back(*order[i].second);
    return best;
  }

 private:
  Communicator& comm_;
  const Flow& flow_;
  std::size_t samples_;
  std::map<Sequence, double> costs_;
};

}  // namespace

std::vector<Sequence> improve_locally(Communicator& comm, const Flow& flow, const Menu& menu,
                                      std::size_t samples, const Sequence& sequence,
                                      std::size_t trials) {
  const std::vector<Change> changes = list_changes(flow.problem().horizon, menu, trials);
  const std::size_t moves = changes.size();
  const std::size_t pass = std::min({moves, trials, kMovesPerPass});
  CostCache cache(comm, flow, samples);
  Sequence best = sequence;
  cache.try_all({best});
  for (std::size_t first = 0, fruitless = 0; fruitless < moves && cache.tried() < trials;
       first += pass) {
    const auto share = [&](std::size_t tried) {
      return std::min(1.0, static_cast<double>(tried) / static_cast<double>(trials));
    };
    comm.progress().part("local changes", share(cache.tried()), share(cache.tried() + pass));
    std::vector<Sequence> changed(pass, best);
    for (std::size_t i = 0; i < pass; ++i) changes[(first + i) % moves].apply_to(changed[i]);
    cache.try_all(changed);

    // Moves that pay alone often pay together: try the best 2, 4, 8 and so on at once.
    std::multimap<double, std::size_t> paying;
    for (std::size_t i = 0; i < pass; ++i) {
      if (cache.cost(changed[i]) < cache.cost(best))
        paying.emplace(cache.cost(changed[i]), (first + i) % moves);
    }
    std::vector<Sequence> combined;
    std::size_t applied = 0;
    for (const auto& [cost, move] : paying) {
      changes[move].apply_to(best);
      if (++applied == std::size_t{2} << combined.size()) combined.push_back(best);
    }
    cache.try_all(combined);
    fruitless = paying.empty() ? fruitless + pass : 0;
    if (!paying.empty()) best = cache.cheapest(1).front();
  }
  return cache.cheapest(kSequencesReturned);
}

}  // namespace jumpctl::core
