#include "solve/exact/power_series.hpp"

#include <algorithm>
#include <barrier>
#include <deque>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace jumpctl::core {
namespace {

/// A run can stop or write a checkpoint only between strides, so a stride is about a quarter of a
/// second of cell updates.
constexpr double kUpdatesPerStride = 2e8;

/// Far from where a cost arises, values pass through the subnormal range, which x86 is slow in.
class FlushToZero {
#ifdef __SSE2__
 public:
  FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;
  ~FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(before_); }

 private:
  unsigned before_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

/// Where the tiles of one group post their borders, and read their ghost cells. Two sheets are used
/// in turn, so that a quick tile never overwrites what a slow one has yet to read.
struct Board {
  explicit Board(const Domain& domain)
      : meeting(static_cast<std::ptrdiff_t>(domain.tiles().size())) {
    if (domain.decomposition().tiles() > 1) sheets.fill(Numbers(domain.size_with_halo()));
  }

  std::barrier<> meeting;
  std::array<Numbers, 2> sheets;
};

/// One thread, with the arrays of its tile. They are allocated beforehand, so that no thread fails
/// while the others wait for it.
class TileWorker {
 public:
  TileWorker(const Domain& domain, Board& board, std::size_t group, std::size_t tile,
             std::size_t length)
      : domain_(domain),
        board_(board),
        group_(group),
        tile_(tile),
        sources_(domain.decomposition().depth()) {
    for (AlignedArray& array : values_) array = aligned_array(length);
    for (AlignedArray& array : terms_) array = aligned_array(length);
  }

  /// Takes the sum so far, which is a part with its halo, through more steps.
  void advance(const PowerSeries& series, Range steps, Boundary boundary, const Numbers& before,
               Numbers& after) {
    [[maybe_unused]] const FlushToZero flush;
    const TileStencil& stencil = series.chain[tile_].value();
    load(stencil, before, values_.at(steps.first % 2));
    std::fill_n(values_.at(1 - steps.first % 2).get(), stencil.length(), 0.0);
    TermMarks has_term{};
    for (std::size_t i = 0; i < terms_.size(); ++i)
      has_term.at(i) = load(stencil, series.terms.at(i), terms_.at(i));

    std::size_t done = steps.first;
    const std::function<void(std::size_t, Range)> apply = [&](std::size_t step, Range places) {
      const std::size_t parity = (done + step) % 2;
      apply_stencil(stencil.step(values_.at(parity).get(), values_.at(1 - parity).get(), boundary,
                                 {sources_[step].first.data(), sources_[step].second}),
                    places);
    };
    while (true) {
      const std::size_t together = std::min(sources_.size(), steps.last - done);
      for (std::size_t step = 0; step < together; ++step)
        sources_[step] = sources_of(series.weights(series.length - 1 - done - step), has_term);
      timed(together, [&] { stencil.advance(together, apply); });
      if ((done += together) == steps.last) break;
      exchange(&values_.at(done % 2)[stencil.place_of(0)]);
    }
    // Whether a 0 has a sign depends on the tile's diagonals, so the sign is dropped.
    for (const PointIndex cell : cells().own)
      after[cells().slots[cell]] = values_.at(done % 2)[stencil.place_of(cell)] + 0.0;
  }

  /// These two are counted in a recorded run.
  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] double updates() const { return updates_; }

 private:
  using TermMarks = std::array<bool, StencilStep::kMaxSources>;
  /// Those of one step, and their number.
  using Sources = std::pair<std::array<StencilStep::Source, StencilStep::kMaxSources>, std::size_t>;

  [[nodiscard]] Sources sources_of(const PowerSeries::Weights& weights,
                                   const TermMarks& has_term) const {
    Sources sources{};
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      if (has_term.at(i) && weights.at(i) != 0)
        sources.first.at(sources.second++) = {terms_.at(i).get(), weights.at(i)};
    }
    return sources;
  }

  [[nodiscard]] const Tile& cells() const { return domain_.tiles()[tile_]; }

  /// Returns whether any entry is not 0.
  bool load(const TileStencil& stencil, const Numbers& with_halo, const AlignedArray& array) const {
    std::fill_n(array.get(), stencil.length(), 0.0);
    bool has_entry = false;
    for (std::size_t cell = 0; cell < cells().slots.size() && !with_halo.empty(); ++cell)
      has_entry |= (array[stencil.place_of(cell)] = with_halo[cells().slots[cell]]) != 0;
    return has_entry;
  }

  template <typename Work>
  void timed(std::size_t steps, const Work& work) {
    if (!domain_.comm().recorder().is_on()) return work();
    const CpuStopwatch stopwatch;
    work();
    seconds_ += stopwatch.seconds();
    updates_ += static_cast<double>(steps * cells().points.size());
  }

  void exchange(double* by_cell) {
    if (domain_.decomposition().tiles() == 1) return;
    Numbers& sheet = board_.sheets.at(++exchanges_ % 2);
    const Tile& tile = cells();
    for (const PointIndex cell : tile.border) sheet[tile.slots[cell]] = by_cell[cell];
    board_.meeting.arrive_and_wait();
    if (domain_.decomposition().ranks() > 1) {
      if (tile_ == 0) domain_.exchange_halo(sheet, group_);
      board_.meeting.arrive_and_wait();
    }
    for (const PointIndex cell : tile.ghosts) by_cell[cell] = sheet[tile.slots[cell]];
  }

  const Domain& domain_;
  Board& board_;
  std::size_t group_;
  std::size_t tile_;
  std::vector<Sources> sources_;  ///< For each step between two exchanges.
  std::array<AlignedArray, 2> values_;
  std::array<AlignedArray, StencilStep::kMaxSources> terms_;
  std::size_t exchanges_ = 0;
  double seconds_ = 0;
  double updates_ = 0;
};

class SeriesSums {
 public:
  SeriesSums(const Domain& domain, std::vector<PowerSeries> series, Boundary boundary)
      : domain_(domain), series_(std::move(series)), boundary_(boundary) {
    std::size_t length = 0;
    for (PowerSeries& each : series_) {
      for (Numbers& term : each.terms) add_halo(term);
      for (const auto& stencil : each.chain) length = std::max(length, stencil.value().length());
    }
    for (std::size_t group = 0; group < domain.decomposition().groups(); ++group) {
      Board& board = boards_.emplace_back(domain);
      for (std::size_t tile = 0; tile < domain.tiles().size(); ++tile)
        workers_.emplace_back(domain, board, group, tile, length);
    }
  }

  std::vector<Numbers> sum() && {
    const Decomposition& decomposition = domain_.decomposition();
    const auto stride = static_cast<std::size_t>(
        kUpdatesPerStride * static_cast<double>(decomposition.cores()) /
        static_cast<double>(decomposition.points().size() * series_.size()));
    domain_.comm().run(Lockstep{std::ranges::max_element(series_, {}, &PowerSeries::length)->length,
                                std::max(stride, decomposition.depth()),
                                [&](Range steps) { advance(steps); }, [&] { return collect(); },
                                [&](const Numbers& state) { restore(state); }});
    record();
    return std::move(sums_);
  }

 private:
  /// A rank with no points has no neighbours either, so all that have any agree on what is empty.
  void add_halo(Numbers& part) const {
    if (part.empty()) return;
    part.resize(domain_.size_with_halo());
    domain_.exchange_halo(part, 0);
  }

  void advance(Range steps) {
    std::vector<Numbers> before(series_.size());
    for (std::size_t i = 0; i < series_.size(); ++i) {
      if (steps.first > 0 && steps.first < series_[i].length) add_halo(before[i] = sums_[i]);
    }
    domain_.comm().on_threads(workers_.size(), [&](std::size_t member) {
      for (std::size_t i = 0; i < series_.size(); ++i) {
        const PowerSeries& series = series_[i];
        if (series.task % boards_.size() != member / domain_.tiles().size() ||
            steps.first >= series.length)
          continue;
        workers_[member].advance(series, {steps.first, std::min(steps.last, series.length)},
                                 boundary_, before[i], sums_[i]);
      }
    });
  }

  [[nodiscard]] Numbers collect() const {
    Numbers state;
    for (const Numbers& sum : sums_) append(state, {}, domain_.gather(sum));
    return state;
  }

  void restore(const Numbers& state) {
    const std::size_t length = state.size() / sums_.size();
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      const auto whole = std::span(state).subspan(i * length, length);
      sums_[i] = domain_.scatter({whole.begin(), whole.end()});
    }
  }

  void record() const {
    StencilEvent event{domain_.number()};
    double updates = 0;
    for (const TileWorker& worker : workers_) {
      event.update_seconds += worker.seconds();
      updates += worker.updates();
    }
    if (updates == 0) return;
    event.update_seconds /= updates;
    for (const PowerSeries& series : series_) {
      event.tasks.push_back(static_cast<double>(series.task));
      event.steps.push_back(static_cast<double>(series.length));
    }
    domain_.comm().recorder().add(std::move(event));
  }

  const Domain& domain_;
  std::vector<PowerSeries> series_;
  Boundary boundary_;
  std::vector<Numbers> sums_{series_.size(), Numbers(domain_.own().size())};
  std::deque<Board> boards_;         ///< By group.
  std::vector<TileWorker> workers_;  ///< By group, then tile.
};

}  // namespace

std::vector<Numbers> sum_series(const Domain& domain, std::vector<PowerSeries> series,
                                Boundary boundary) {
  if (series.empty()) return {};
  return SeriesSums(domain, std::move(series), boundary).sum();
}

}  // namespace jumpctl::core
