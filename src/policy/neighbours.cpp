#include "policy/neighbours.hpp"

#include <algorithm>
#include <limits>
#include <nanoflann.hpp>

namespace jumpctl::core {
namespace {

// nanoflann dictates the names of these two classes' members.
struct Points {
  std::span<const double> coordinates;
  std::size_t dimensions;

  [[nodiscard]] std::size_t kdtree_get_point_count() const {
    return coordinates.size() / dimensions;
  }
  [[nodiscard]] double kdtree_get_pt(std::size_t point, std::size_t axis) const {
    return coordinates[point * dimensions + axis];
  }
  template <typename Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

class Nearest {
 public:
  using DistanceType = double;
  using IndexType = std::size_t;

  Nearest(std::span<Neighbour> found, double squared_radius)
      : found_(found), worst_(squared_radius) {}

  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] bool full() const { return count_ == found_.size(); }
  /// The radius is slightly enlarged, so that the tree also offers the points that tie.
  [[nodiscard]] double worstDist() const {
    return worst_ * (1 + 1e-12) + std::numeric_limits<double>::min();
  }

  bool addPoint(double squared_distance, std::size_t index) {
    const Neighbour candidate{squared_distance, index};
    if (squared_distance > worst_) return true;
    if (found_.size() <= kMaxInsertionSort) {
      insert(candidate);
    } else {
      // Sorting many on arrival would be quadratic, so they are collected and pruned in bulk.
      candidates_.push_back(candidate);
      if (candidates_.size() == (full() ? 2 : 1) * found_.size()) prune();
    }
    return true;
  }

  void sort() {
    if (candidates_.empty()) return;
    prune();
    std::sort(candidates_.begin(), candidates_.end());
    std::copy(candidates_.begin(), candidates_.end(), found_.begin());
  }

 private:
  /// Insertion is cheapest for the few neighbours of a look-up, but not for the hundreds of a fit.
  static constexpr std::size_t kMaxInsertionSort = 24;

  void insert(const Neighbour& candidate) {
    if (full() && !(candidate < found_.back())) return;
    std::size_t place = full() ? count_ - 1 : count_++;
    for (; place > 0 && candidate < found_[place - 1]; --place) found_[place] = found_[place - 1];
    found_[place] = candidate;
    if (full()) worst_ = found_.back().squared_distance;
  }

  void prune() {
    count_ = std::min(candidates_.size(), found_.size());
    std::nth_element(candidates_.begin(),
                     candidates_.begin() + static_cast<std::ptrdiff_t>(count_ - 1),
                     candidates_.end());
    candidates_.resize(count_);
    if (full()) worst_ = candidates_.back().squared_distance;
  }

  std::vector<Neighbour> candidates_;
  std::span<Neighbour> found_;
  double worst_;
  std::size_t count_ = 0;
};

}  // namespace

struct NeighbourIndex::Tree {
  explicit Tree(Points source)
      : points(source), index(static_cast<int>(points.dimensions), points) {}

  Points points;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Points>, Points> index;
};

NeighbourIndex::NeighbourIndex(std::span<const double> points, std::size_t dimensions)
    : tree_(std::make_unique<Tree>(Points{points, dimensions})) {}
NeighbourIndex::NeighbourIndex(NeighbourIndex&&) noexcept = default;
NeighbourIndex& NeighbourIndex::operator=(NeighbourIndex&&) noexcept = default;
NeighbourIndex::~NeighbourIndex() = default;

std::span<Neighbour> NeighbourIndex::search(std::span<const double> query, double squared_radius,
                                            std::span<Neighbour> found) const {
  Nearest nearest(found, squared_radius);
  tree_->index.findNeighbors(nearest, query.data(), {});
  nearest.sort();
  return found.first(nearest.size());
}

}  // namespace jumpctl::core
