#include "solve/exact/uniformizer.hpp"

#include <algorithm>
#include <array>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "model/laws.hpp"
#include "solve/exact/offsets.hpp"
#include "solve/exact/poisson_weights.hpp"
#include "solve/exact/stencil_kernel.hpp"

namespace jumpctl::core {
namespace {

/// A run can stop or write a checkpoint only between strides, so a stride is about a quarter of a
/// second of cell updates.
constexpr double kUpdatesPerStride = 2.5e8;
/// Each stride ends by gathering all the values, which must stay cheap beside its steps.
constexpr std::size_t kMinStride = 128;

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

}  // namespace

Uniformizer::Uniformizer(const Run& run, const BoxStates& box)
    : run_(run),
      box_(box),
      offsets_(distinct_offsets(run.problem, box.lattice)),
      slab_(run.comm, static_cast<std::size_t>(box.lattice.cells()), stencil_radius(offsets_)),
      chains_(run.controls()) {}

Uniformizer::Array Uniformizer::zeros() const {
  Array array = hwy::AllocateAligned<double>(slab_.length() + 1);
  if (!array) throw std::bad_alloc();
  std::fill_n(array.get(), slab_.length(), 0.0);
  return array;
}

Uniformizer::Array Uniformizer::to_local(const Numbers& by_state) const {
  if (std::all_of(by_state.begin(), by_state.end(), [](double value) { return value == 0; }))
    return nullptr;
  Array array = zeros();
  const Range covered = slab_.covered();
  for (std::size_t i = 0; i < by_state.size(); ++i) {
    if (box_.cells[i] >= covered.first && box_.cells[i] < covered.last)
      array[slab_.local(box_.cells[i])] = by_state[i];
  }
  return array;
}

Uniformizer::Chain Uniformizer::build_chain(std::size_t control,
                                            const SubInterval& interval) const {
  const std::vector<double>& times = run_.problem.horizon.times;
  Chain chain{.epoch = interval.epoch,
              .rate = std::max(box_.top_rates[control], 1 / (times.back() - times.front())),
              .leaving = zeros()};
  while (chain.probabilities.size() < offsets_.size()) chain.probabilities.push_back(zeros());
  const Range covered = slab_.covered();
  std::vector<double> target;
  for (std::size_t i = 0; i < box_.cells.size(); ++i) {
    const std::size_t cell = box_.cells[i];
    if (cell < covered.first || cell >= covered.last) continue;
    const State state = (*box_.states)[i];
    for (const Reaction& reaction : run_.problem.reactions) {
      const double probability =
          propensity(run_.problem, reaction, control, state, interval.time) / chain.rate;
      if (probability == 0) continue;
      successor_state(run_.problem, reaction, control, state, interval.time, target);
      if (side_crossed(box_.lattice.box(), target)) {
        chain.leaving[slab_.local(cell)] += probability;
      } else if (const auto offset =
                     static_cast<std::ptrdiff_t>(box_.lattice.cell_of(target) - cell)) {
        const auto move =
            std::lower_bound(offsets_.begin(), offsets_.end(), offset) - offsets_.begin();
        chain.probabilities[static_cast<std::size_t>(move)][slab_.local(cell)] += probability;
      }
    }
  }
  return chain;
}

// The expectation is the sum over k of P^k applied to each cost. The cost at the end is weighted by
// the probability of exactly k steps, and the running cost by the expected time between step k and
// the next. Horner's rule sums it from the last k down.
Numbers Uniformizer::expect(std::size_t control, const SubInterval& interval,
                            const IntervalCosts& costs, Boundary boundary) const {
  Chain& chain = chains_[control];
  if (chain.epoch != interval.epoch) chain = build_chain(control, interval);
  const PoissonWeights poisson_steps(chain.rate * (interval.to - interval.from));
  const std::array terms{to_local(costs.at_end), to_local(costs.running), to_local(costs.slope)};
  const std::array values{zeros(), zeros()};
  const Array absorbed = boundary == Boundary::Absorbing ? zeros() : nullptr;
  std::array<std::vector<StencilStep::Move>, 2> moves;
  for (std::size_t parity = 0; parity < 2 && slab_.length() > 0; ++parity) {
    for (std::size_t j = 0; j < offsets_.size(); ++j)
      moves.at(parity).push_back(
          {chain.probabilities[j].get(), values.at(parity).get() + offsets_[j]});
    if (absorbed) moves.at(parity).push_back({chain.leaving.get(), absorbed.get()});
  }

  std::size_t done = 0;
  const auto apply = [&](std::size_t step, Range cells) {
    const std::size_t parity = (done + step) % 2;
    const std::size_t k = poisson_steps.end() - 1 - done - step;
    const std::array weights{
        poisson_steps.exactly(k), poisson_steps.more_than(k) / chain.rate,
        poisson_steps.more_than(k + 1) * static_cast<double>(k + 1) / chain.rate / chain.rate};
    std::array<StencilStep::Source, 3> sources{};
    std::size_t count = 0;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (terms.at(i) && weights.at(i) != 0)
        sources.at(count++) = {terms.at(i).get(), weights.at(i)};
    }
    apply_stencil({values.at(parity).get(),
                   values.at(1 - parity).get(),
                   moves.at(parity),
                   {sources.data(), count}},
                  cells);
  };
  const auto advance = [&](const Numbers& state, Range steps) {
    [[maybe_unused]] const FlushToZero flush;
    slab_.scatter(state, values.at(steps.first % 2).get());
    for (done = steps.first; done < steps.last && slab_.length() > 0;) {
      const std::size_t together = std::min(slab_.depth(), steps.last - done);
      slab_.advance(together, apply);
      done += together;
      slab_.exchange_halos(values.at(done % 2).get());
    }
    run_.progress().advance(
        (static_cast<double>(control) +
         static_cast<double>(steps.last) / static_cast<double>(poisson_steps.end())) /
        static_cast<double>(chains_.size()));
    return slab_.assemble(values.at(steps.last % 2).get());
  };
  const auto stride = static_cast<std::size_t>(
      kUpdatesPerStride * static_cast<double>(slab_.ranks()) / box_.lattice.cells());
  const Numbers by_cell = run_.comm.run(
      Lockstep{poisson_steps.end(), std::max(stride, kMinStride), slab_.ranks(), advance});
  Numbers by_state;
  by_state.reserve(box_.cells.size());
  for (const std::size_t cell : box_.cells) by_state.push_back(by_cell[cell]);
  return by_state;
}

}  // namespace jumpctl::core
