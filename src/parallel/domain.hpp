// One rank's side of a decomposition. A vector with an entry for each point is spread over the
// ranks: each holds its "part", the entries of its own points in their order.
#pragma once

#include "parallel/communicator.hpp"
#include "parallel/decomposition.hpp"

namespace jumpctl::core {

/// The cells that one thread steps through: its own points, and its ghost cells.
struct Tile {
  std::vector<PointIndex> points;  ///< In rising order. The lists below are of places in this one.
  std::vector<PointIndex> slots;   ///< Each cell's place in a part with its halo.
  std::vector<PointIndex> own;
  std::vector<PointIndex> border;  ///< Those of its own that are other tiles' ghost cells.
  std::vector<PointIndex> ghosts;
};

/// Every rank must make the same calls, other than those that say otherwise.
class Domain {
 public:
  Domain(Communicator& comm, PointSet points, std::size_t tasks);

  [[nodiscard]] Communicator& comm() const { return comm_; }
  [[nodiscard]] const Decomposition& decomposition() const { return decomposition_; }
  [[nodiscard]] const std::vector<PointIndex>& own() const { return own_; }
  [[nodiscard]] const std::vector<Tile>& tiles() const { return tiles_; }
  /// Tells this domain's events from those of others in the record.
  [[nodiscard]] std::size_t number() const { return number_; }

  // A vector may have a row of `width` entries for each point.

  /// Needs no other rank.
  [[nodiscard]] Numbers part_of(const Numbers& whole, std::size_t width = 1) const;
  [[nodiscard]] Numbers whole_of(const Numbers& part, std::size_t width = 1) const;
  /// These two are for a whole vector that only the master has.
  [[nodiscard]] Numbers gather(const Numbers& part, std::size_t width = 1) const;
  [[nodiscard]] Numbers scatter(const Numbers& whole) const;
  [[nodiscard]] double entry(const Numbers& part, std::size_t point) const;

  /// Returns the part of the vector of `function(point)`, which all threads compute.
  [[nodiscard]] Numbers tabulate(const std::function<double(std::size_t point)>& function) const;
  /// Calls `task(group, tile)` for every pair of the two, each on a thread of its own.
  void on_tiles(const std::function<void(std::size_t, std::size_t)>& task) const;

  /// A part with its halo is followed by the entries of the other ranks' points that its tiles
  /// reach.
  [[nodiscard]] std::size_t size_with_halo() const { return size_with_halo_; }
  /// Fills those in. Threads may call this side by side for different `group`s.
  void exchange_halo(Numbers& with_halo, std::size_t group) const;

 private:
  struct Neighbour {
    std::size_t rank;
    std::vector<PointIndex> wanted;  ///< The places in this rank's part that it reaches.
    std::vector<PointIndex> points;  ///< Those of its own that this rank reaches.
    std::size_t first_slot = 0;
  };

  void find_neighbours();
  [[nodiscard]] Tile make_tile(std::size_t tile) const;
  [[nodiscard]] std::size_t slot_of(std::size_t point) const;
  /// Where each rank's part starts, if they follow each other.
  [[nodiscard]] std::vector<std::size_t> starts_of_parts() const;
  [[nodiscard]] Numbers in_order(Numbers by_rank, std::size_t width) const;

  Communicator& comm_;
  Decomposition decomposition_;
  std::size_t number_;
  std::vector<PointIndex> own_;
  std::vector<Neighbour> neighbours_;
  std::size_t size_with_halo_ = 0;
  std::vector<Tile> tiles_;
};

}  // namespace jumpctl::core
