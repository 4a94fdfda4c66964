#include <algorithm>
#include <map>
#include <set>

#include "solve/open_loop/search.hpp"

namespace jumpctl::core {
namespace {

/// A pass is one parallel job. More moves keep more ranks busy, but all of them start from the same
/// sequence, so improvements are taken up later.
constexpr std::size_t kMovesPerPass = 128;
/// The search ranks on few paths, so its runners-up go on to the race too.
constexpr std::size_t kSequencesReturned = 16;

/// Moves are numbered by stage: one for each control there, then a swap with the next stage.
void apply_move(Sequence& sequence, std::size_t move, std::size_t controls) {
  const std::size_t stage = move / (controls + 1);
  if (const std::size_t control = move % (controls + 1); control < controls) {
    sequence[stage] = control;
  } else if (stage + 1 < sequence.size()) {
    std::swap(sequence[stage], sequence[stage + 1]);
  }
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

std::vector<Sequence> improve_locally(Communicator& comm, const Flow& flow, std::size_t samples,
                                      const Sequence& sequence, std::size_t trials) {
  const std::size_t controls = flow.problem().controls.size();
  const std::size_t moves = sequence.size() * (controls + 1);
  const std::size_t pass = std::min(moves, kMovesPerPass);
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
    for (std::size_t i = 0; i < pass; ++i) apply_move(changed[i], (first + i) % moves, controls);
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
      apply_move(best, move, controls);
      if (++applied == std::size_t{2} << combined.size()) combined.push_back(best);
    }
    cache.try_all(combined);
    fruitless = paying.empty() ? fruitless + pass : 0;
    if (!paying.empty()) best = cache.cheapest(1).front();
  }
  return cache.cheapest(kSequencesReturned);
}

}  // namespace jumpctl::core
