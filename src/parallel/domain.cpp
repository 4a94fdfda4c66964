#include "parallel/domain.hpp"

#include <map>
#include <numeric>

namespace jumpctl::core {
namespace {

std::size_t place_in(const std::vector<PointIndex>& sorted, std::size_t point) {
  return static_cast<std::size_t>(std::ranges::lower_bound(sorted, point) - sorted.begin());
}

}  // namespace

Domain::Domain(Communicator& comm, PointSet points, std::size_t tasks)
    : comm_(comm),
      decomposition_(std::move(points), tasks, comm.layout()),
      number_(comm.recorder().add_points(decomposition_.points(), tasks)) {
  if (comm.rank() < decomposition_.ranks()) {
    find_neighbours();
    tiles_.resize(decomposition_.tiles_per_rank());
  }
  on_tiles([&](std::size_t group, std::size_t tile) {
    if (group == 0) tiles_[tile] = make_tile(decomposition_.tiles_of(comm.rank()).first + tile);
  });
}

void Domain::find_neighbours() {
  const auto reach_of = [&](std::size_t rank) {
    return decomposition_.reach_of(decomposition_.tiles_of(rank));
  };
  const Extent reach = reach_of(comm_.rank());
  std::map<std::size_t, std::vector<PointIndex>> by_rank;
  for (const PointIndex point : decomposition_.points_in(reach)) {
    const std::size_t rank = decomposition_.rank_of(point);
    (rank == comm_.rank() ? own_ : by_rank[rank]).push_back(point);
  }
  size_with_halo_ = own_.size();
  for (std::size_t rank = 0; rank < decomposition_.ranks(); ++rank) {
    const Extent theirs = reach_of(rank);
    if (rank == comm_.rank() || !theirs.overlaps(reach)) continue;
    Neighbour neighbour{rank, {}, std::move(by_rank[rank]), size_with_halo_};
    for (PointIndex place = 0; place < own_.size(); ++place) {
      if (theirs.contains(decomposition_.points()[own_[place]])) neighbour.wanted.push_back(place);
    }
    size_with_halo_ += neighbour.points.size();
    neighbours_.push_back(std::move(neighbour));
  }
}

std::size_t Domain::slot_of(std::size_t point) const {
  const std::size_t rank = decomposition_.rank_of(point);
  if (rank == comm_.rank()) return decomposition_.ranks() == 1 ? point : place_in(own_, point);
  const Neighbour& owner = *std::ranges::find(neighbours_, rank, &Neighbour::rank);
  return owner.first_slot + place_in(owner.points, point);
}

Tile Domain::make_tile(std::size_t tile) const {
  const Extent reach = decomposition_.reach_of({tile, tile + 1});
  std::vector<Extent> others;
  for (std::size_t other = 0; other < decomposition_.tiles(); ++other) {
    Extent theirs = decomposition_.reach_of({other, other + 1});
    if (other != tile && theirs.overlaps(reach)) others.push_back(std::move(theirs));
  }
  Tile cells{decomposition_.points_in(reach)};
  for (PointIndex cell = 0; cell < cells.points.size(); ++cell) {
    const PointIndex point = cells.points[cell];
    cells.slots.push_back(static_cast<PointIndex>(slot_of(point)));
    const bool is_own = decomposition_.tile_of(point) == tile;
    (is_own ? cells.own : cells.ghosts).push_back(cell);
    const auto reaches_it = [&](const Extent& other) {
      return other.contains(decomposition_.points()[point]);
    };
    if (is_own && std::ranges::any_of(others, reaches_it)) cells.border.push_back(cell);
  }
  return cells;
}

Numbers Domain::part_of(const Numbers& whole, std::size_t width) const {
  Numbers part(own_.size() * width);
  for (std::size_t place = 0; place < own_.size(); ++place)
    std::copy_n(&whole[own_[place] * width], width, &part[place * width]);
  return part;
}

std::vector<std::size_t> Domain::starts_of_parts() const {
  std::vector<std::size_t> starts(decomposition_.ranks());
  for (std::size_t point = 0; point < decomposition_.points().size(); ++point)
    ++starts[decomposition_.rank_of(point)];
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), std::size_t{0});
  return starts;
}

Numbers Domain::in_order(Numbers by_rank, std::size_t width) const {
  if (decomposition_.ranks() == 1 || by_rank.empty()) return by_rank;
  const std::size_t points = decomposition_.points().size();
  std::vector<std::size_t> next = starts_of_parts();
  Numbers whole(by_rank.size());
  for (std::size_t point = 0; point < points; ++point)
    std::copy_n(&by_rank[next[decomposition_.rank_of(point)]++ * width], width,
                &whole[point * width]);
  return whole;
}

Numbers Domain::whole_of(const Numbers& part, std::size_t width) const {
  return in_order(comm_.concatenate(part), width);
}

Numbers Domain::gather(const Numbers& part, std::size_t width) const {
  return in_order(comm_.gather(part), width);
}

Numbers Domain::scatter(const Numbers& whole) const {
  if (!comm_.is_master() || decomposition_.ranks() == 1) return comm_.scatter(whole, own_.size());
  std::vector<std::size_t> next = starts_of_parts();
  Numbers by_rank(whole.size());
  for (std::size_t point = 0; point < whole.size(); ++point)
    by_rank[next[decomposition_.rank_of(point)]++] = whole[point];
  return comm_.scatter(by_rank, own_.size());
}

double Domain::entry(const Numbers& part, std::size_t point) const {
  const bool is_own = decomposition_.rank_of(point) == comm_.rank();
  return comm_.concatenate(is_own ? Numbers{part[slot_of(point)]} : Numbers()).front();
}

void Domain::on_tiles(const std::function<void(std::size_t, std::size_t)>& task) const {
  const double seconds = comm_.on_threads(
      decomposition_.groups() * tiles_.size(),
      [&](std::size_t member) { task(member / tiles_.size(), member % tiles_.size()); });
  comm_.recorder().add(TiledEvent{number_, seconds});
}

Numbers Domain::tabulate(const std::function<double(std::size_t)>& function) const {
  Numbers part(own_.size());
  on_tiles([&](std::size_t group, std::size_t tile) {
    const std::size_t shares = decomposition_.groups() * tiles_.size();
    const std::size_t share = group * tiles_.size() + tile;
    for (std::size_t i = share * part.size() / shares; i < (share + 1) * part.size() / shares; ++i)
      part[i] = function(own_[i]);
  });
  return part;
}

void Domain::exchange_halo(Numbers& with_halo, std::size_t group) const {
  if (neighbours_.empty()) return;
  std::vector<Parcel> parcels;
  for (const auto& [rank, wanted, points, first_slot] : neighbours_) {
    Parcel& parcel = parcels.emplace_back(Parcel{
        rank, Numbers(wanted.size()), std::span(with_halo).subspan(first_slot, points.size())});
    for (std::size_t i = 0; i < wanted.size(); ++i) parcel.outgoing[i] = with_halo[wanted[i]];
  }
  comm_.exchange(parcels, group);
}

}  // namespace jumpctl::core
