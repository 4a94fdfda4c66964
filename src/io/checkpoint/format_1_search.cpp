#include "io/checkpoint/format_1_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

namespace jumpctl::core {
namespace {

constexpr std::size_t kFinalists = 16;

struct LoggedPrefix {
  Sequence controls;
  double cost = 0;
  Numbers position;
};

double max_of(const Numbers& values) { return *std::max_element(values.begin(), values.end()); }

/// `paths` has a row for each path: its counts, and then its cost so far.
LoggedPrefix summarise_paths(const Problem& problem, Sequence controls,
                             std::span<const double> paths) {
  const Horizon& horizon = problem.horizon;
  const std::size_t species = problem.species.size();
  const std::size_t count = paths.size() / (species + 1);
  Numbers mean(species);
  Moments cost;
  for (; !paths.empty(); paths = paths.subspan(species + 1)) {
    const double terminal = problem.costs.terminal.evaluate(
        problem.scope(std::nullopt, paths.first(species), horizon.times.back()));
    cost.add(paths[species] +
             (std::fabs(terminal) < 1e140 ? horizon.weight(horizon.stages()) * terminal : 0));
    for (std::size_t s = 0; s < species; ++s) mean[s] += paths[s] / static_cast<double>(count);
  }
  return {std::move(controls), cost.mean, std::move(mean)};
}

/// Adds to `kept` the prefixes that are not within `distance` of a cheaper one that is kept.
std::set<std::size_t> cover(const std::vector<LoggedPrefix>& prefixes, double distance,
                            std::size_t max_kept, std::set<std::size_t> kept) {
  const auto is_near = [&](double a, double b) { return std::fabs(a - b) <= distance; };
  for (std::size_t i = 0; i < prefixes.size() && kept.size() < max_kept; ++i) {
    if (std::none_of(kept.begin(), kept.upper_bound(i), [&](std::size_t cheaper) {
          return std::ranges::equal(prefixes[i].position, prefixes[cheaper].position, is_near);
        }))
      kept.insert(i);
  }
  return kept;
}

std::vector<Sequence> prune(std::vector<LoggedPrefix> prefixes, const Problem& problem,
                            std::size_t width) {
  std::stable_sort(prefixes.begin(), prefixes.end(),
                   [](const auto& a, const auto& b) { return a.cost < b.cost; });
  const double runaway = 30 * std::max({max_of(prefixes.front().position), max_of(problem.start()),
                                        problem.size, 100.0});
  std::erase_if(prefixes, [&](const auto& prefix) { return max_of(prefix.position) > runaway; });
  for (std::size_t s = 0; s < problem.species.size(); ++s) {
    double top = 1;
    for (const auto& prefix : prefixes) top = std::max(top, prefix.position[s]);
    for (auto& prefix : prefixes) prefix.position[s] = std::sqrt(prefix.position[s] / top);
  }
  std::set<std::size_t> coarse;
  double distance = 1;
  for (; distance > 1e-6; distance /= std::sqrt(2)) {
    std::set<std::size_t> finer = cover(prefixes, distance, width / 2 + 1, {});
    if (finer.size() > width / 2) break;
    coarse = std::move(finer);
  }
  std::vector<Sequence> beam;
  for (const std::size_t i : cover(prefixes, distance / 8, width, std::move(coarse)))
    beam.push_back(std::move(prefixes[i].controls));
  return beam;
}

std::vector<Sequence> replay_beam(Format1Phase& phase, const Problem& problem, std::size_t width) {
  const std::size_t controls = problem.controls.size();
  std::vector<Sequence> beam(1);
  for (std::size_t stage = 0; stage < problem.horizon.stages(); ++stage) {
    const Format1Job job = phase.next();
    Format1Phase::expect(job.units == beam.size() * controls && !job.numbers.empty() &&
                         job.numbers.size() % (job.units * (problem.species.size() + 1)) == 0);
    const std::size_t length = job.numbers.size() / job.units;
    std::vector<LoggedPrefix> prefixes;
    for (std::size_t unit = 0; unit < job.units; ++unit) {
      Sequence extended = beam[unit / controls];
      extended.push_back(unit % controls);
      prefixes.push_back(summarise_paths(problem, std::move(extended),
                                         std::span(job.numbers).subspan(unit * length, length)));
    }
    beam = prune(std::move(prefixes), problem, width);
  }
  return beam;
}

class LocalSearchReplay {
 public:
  LocalSearchReplay(Format1Phase& phase, std::size_t controls)
      : phase_(phase), controls_(controls) {}

  std::vector<Sequence> replay(Sequence best, std::size_t trials) {
    const std::size_t moves = best.size() * (controls_ + 1);
    const std::size_t pass = std::min<std::size_t>(moves, 128);
    read_costs({best});
    for (std::size_t first = 0, fruitless = 0; fruitless < moves && costs_.size() < trials;
         first += pass) {
      std::set<Sequence> tried;
      for (std::size_t i = first; i < first + pass; ++i) tried.insert(moved(best, i % moves));
      read_costs(tried);
      std::multimap<double, std::size_t> paying;
      for (std::size_t i = first; i < first + pass; ++i) {
        if (const double cost = costs_.at(moved(best, i % moves)); cost < costs_.at(best))
          paying.emplace(cost, i % moves);
      }
      tried.clear();
      std::size_t applied = 0;
      for (const auto& [cost, move] : paying) {
        best = moved(best, move);
        if (++applied > 1 && std::has_single_bit(applied)) tried.insert(best);
      }
      read_costs(tried);
      fruitless = paying.empty() ? fruitless + pass : 0;
      if (!paying.empty()) best = cheapest().front();
    }
    return cheapest();
  }

 private:
  [[nodiscard]] Sequence moved(Sequence sequence, std::size_t move) const {
    const std::size_t stage = move / (controls_ + 1);
    const std::size_t control = move % (controls_ + 1);
    if (control < controls_) sequence[stage] = control;
    if (control == controls_ && stage + 1 < sequence.size())
      std::swap(sequence[stage], sequence[stage + 1]);
    return sequence;
  }

  void read_costs(std::set<Sequence> sequences) {
    std::erase_if(sequences, [&](const Sequence& sequence) { return costs_.contains(sequence); });
    auto sequence = sequences.begin();
    for (const Moments& cost : phase_.next_costs(sequences.size())) costs_[*sequence++] = cost.mean;
  }

  [[nodiscard]] std::vector<Sequence> cheapest() const {
    std::multimap<double, const Sequence*> by_cost;
    for (const auto& [sequence, cost] : costs_) by_cost.emplace(cost, &sequence);
    std::vector<Sequence> sequences;
    for (const auto& [cost, sequence] : by_cost) {
      if (sequences.size() < kFinalists) sequences.push_back(*sequence);
    }
    return sequences;
  }

  Format1Phase& phase_;
  std::size_t controls_;
  std::map<Sequence, double> costs_;
};

}  // namespace

Format1Job Format1Phase::next() {
  expect(!jobs.empty());
  Format1Job job = std::move(jobs.front());
  jobs.pop_front();
  expect(std::ranges::all_of(job.numbers, [](double number) { return std::isfinite(number); }));
  return job;
}

std::vector<Moments> Format1Phase::next_costs(std::size_t sequences) {
  if (sequences == 0) return {};
  const Numbers numbers = next().numbers;
  expect(numbers.size() == sequences * kMomentFields);
  std::vector<Moments> costs;
  for (std::size_t i = 0; i < numbers.size(); i += kMomentFields)
    costs.push_back({numbers[i], numbers[i + 1], numbers[i + 2], numbers[i + 3], numbers[i + 4]});
  return costs;
}

std::set<Sequence> replay_search(Format1Phase& phase, const Problem& problem, std::size_t width,
                                 const std::vector<Sequence>& hints) {
  std::vector<Sequence> found = replay_beam(phase, problem, width);
  found.resize(std::min(found.size(), kFinalists));
  found.insert(found.end(), hints.begin(), hints.end());
  const std::vector<Moments> costs = phase.next_costs(found.size());
  const auto best = std::ranges::min_element(costs, {}, &Moments::mean) - costs.begin();
  const std::size_t controls = problem.controls.size();
  const std::vector<Sequence> improved =
      LocalSearchReplay(phase, controls)
          .replay(found[static_cast<std::size_t>(best)], 2 * width * controls);
  std::set<Sequence> sequences(found.begin(), found.end());
  sequences.insert(improved.begin(), improved.end());
  return sequences;
}

}  // namespace jumpctl::core
