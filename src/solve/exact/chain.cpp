#include "solve/exact/chain.hpp"

#include <numeric>

namespace jumpctl::core {

Chain::Chain(const Run& run, const StateSet& states, const Domain& domain, std::size_t control,
             Blend time)
    : run_(run),
      states_(states),
      domain_(domain),
      control_(control),
      time_(time),
      generators_(domain.tiles().size()),
      stencils_(domain.tiles().size()) {}

void Chain::on_tiles(std::span<Chain* const> chains,
                     const std::function<void(Chain&, std::size_t)>& task) {
  if (chains.empty()) return;
  const Domain& domain = chains.front()->domain_;
  domain.on_tiles([&](std::size_t group, std::size_t tile) {
    for (Chain* chain : chains) {
      if (chain->control_ % domain.decomposition().groups() == group) task(*chain, tile);
    }
  });
}

// This is no job, since it runs at the first need, which a resumed run meets at another point.
void Chain::list_jumps(std::span<Chain* const> chains) {
  on_tiles(chains, [](Chain& chain, std::size_t tile) {
    chain.generators_[tile] = {chain.run_.problem, chain.states_,
                               chain.domain_.tiles()[tile].points, chain.control_, chain.time_};
    if (tile == 0 && chain.run_.comm.is_master())
      chain.shape_.stencil_entries = chain.sample_stencil_entries();
  });
  for (Chain* chain : chains) chain->take_stock();
}

void Chain::take_stock() {
  Numbers maxima{0, 0, shape_.stencil_entries};
  for (std::size_t tile = 0; tile < generators_.size(); ++tile) {
    const Generator& generator = generators_[tile];
    const Tile& cells = domain_.tiles()[tile];
    maxima[0] = std::max(maxima[0], generator.top_rate);
    maxima[1] = std::max(maxima[1], static_cast<double>(generator.bandwidth));
    for (const auto& [from, rate, target] : generator.exits) {
      if (std::ranges::binary_search(cells.own, from))
        exits_.push_back({cells.slots[from], rate, target});
    }
  }
  maxima = run_.comm.maximum(maxima);
  shape_ = {states_.size(), maxima[0], static_cast<std::size_t>(maxima[1]), maxima[2]};
}

double Chain::sample_stencil_entries() const {
  constexpr std::size_t kSampledSlices = 32;
  const std::size_t slices = (states_.size() + kSliceRows - 1) / kSliceRows;
  const std::size_t sampled = std::min(slices, kSampledSlices);
  double diagonals = 0;
  for (std::size_t i = 0; i < sampled; ++i) {
    const std::size_t top = (2 * i + 1) * slices / (2 * sampled) * kSliceRows;
    diagonals += static_cast<double>(count_offsets(
        run_.problem, states_, {top, std::min(top + kSliceRows, states_.size())}, control_, time_));
  }
  return diagonals * static_cast<double>(slices * kSliceRows) / static_cast<double>(sampled);
}

double Chain::uniformization_rate() const {
  const std::vector<double>& times = run_.problem.horizon.times;
  return std::max(shape_.top_rate, 1 / (times.back() - times.front()));
}

void Chain::make_stencils(std::span<Chain* const> chains, Direction direction) {
  std::vector<Chain*> turning(chains.begin(), chains.end());
  std::erase_if(turning, [&](const Chain* chain) { return chain->direction_ == direction; });
  on_tiles(turning, [&](Chain& chain, std::size_t tile) {
    const auto make = [&](const RateMatrix& matrix) {
      chain.stencils_[tile].emplace(matrix, chain.uniformization_rate(),
                                    chain.domain_.tiles()[tile]);
    };
    const RateMatrix& matrix = chain.generators_[tile].matrix;
    direction == Direction::Forward ? make(matrix.transposed()) : make(matrix);
  });
  for (Chain* chain : turning) chain->direction_ = direction;
}

const Generator& Chain::whole() {
  if (!generators_.empty() && generators_.front().matrix.size() == states_.size())
    return generators_.front();
  if (whole_) return *whole_;
  std::vector<PointIndex> all(states_.size());
  std::iota(all.begin(), all.end(), 0);
  return whole_.emplace(run_.problem, states_, all, control_, time_);
}

}  // namespace jumpctl::core
