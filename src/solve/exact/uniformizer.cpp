#include "solve/exact/uniformizer.hpp"

#include <algorithm>
#include <cmath>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "solve/exact/poisson_weights.hpp"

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

hwy::AlignedFreeUniquePtr<double[]> aligned_zeros(std::size_t length) {
  auto array = hwy::AllocateAligned<double>(length + 1);
  if (!array) throw std::bad_alloc();
  std::fill_n(array.get(), length, 0.0);
  return array;
}

}  // namespace

Uniformizer::Uniformizer(const Run& run, const Generator& generator, const RateMatrix& matrix)
    : comm_(run.comm),
      states_(matrix.size()),
      rate_(std::max(generator.top_rate,
                     1 / (run.problem.horizon.times.back() - run.problem.horizon.times.front()))),
      slab_(run.comm, states_, generator.bandwidth) {
  slice(matrix);
}

double Uniformizer::price(double states, double jumps, double mean_steps) {
  // The time to read one array for one state in one step, on a core with AVX2.
  constexpr double kSecondsPerLoad = 1e-10;
  // Beside two arrays for each jump, a step reads the values and two costs, and writes the values.
  constexpr double kOtherArrays = 4;
  // Poisson weights are negligible from about this many standard deviations past their mean.
  constexpr double kPoissonTail = 12;
  // Setting up a step takes about as long as this many loads, which matters on small sets.
  constexpr double kStepOverhead = 500;
  const double steps = mean_steps + kPoissonTail * (std::sqrt(mean_steps) + 2);
  return steps * (2 * jumps + kOtherArrays * states + kStepOverhead) * kSecondsPerLoad;
}

void Uniformizer::slice(const RateMatrix& matrix) {
  for (auto& slices : slices_) slices.resize(slab_.length() / kSliceRows);
  Numbers probabilities;
  const Range covered = slab_.covered();
  for (std::size_t top = covered.first; top < covered.last; top += kSliceRows) {
    const std::size_t first = offsets_.size();
    const auto add = [&](std::size_t row, std::size_t from, std::size_t to, double rate) {
      const std::int32_t offset = static_cast<std::int32_t>(to) - static_cast<std::int32_t>(from);
      const auto diagonal = static_cast<std::size_t>(
          std::find(offsets_.begin() + static_cast<std::ptrdiff_t>(first), offsets_.end(), offset) -
          offsets_.begin());
      if (diagonal == offsets_.size()) {
        offsets_.push_back(offset);
        probabilities.resize(offsets_.size() * kSliceRows);
      }
      probabilities[diagonal * kSliceRows + row - top] += rate / rate_;
    };
    const auto close = [&](Boundary boundary) {
      slices_.at(static_cast<std::size_t>(boundary))[slab_.local(top) / kSliceRows] = {
          static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(offsets_.size())};
    };
    const std::size_t bottom = std::min(top + kSliceRows, states_);
    for (std::size_t row = top; row < bottom; ++row) {
      for (const auto& [target, rate] : matrix.row(row)) add(row, row, target, rate);
    }
    close(Boundary::Reflecting);
    for (std::size_t row = top; row < bottom; ++row) {
      if (matrix.leak[row] != 0) add(row, slab_.local(top), slab_.length(), matrix.leak[row]);
    }
    close(Boundary::Absorbing);
  }
  probabilities_ = aligned_zeros(probabilities.size());
  std::copy(probabilities.begin(), probabilities.end(), probabilities_.get());
}

Uniformizer::Array Uniformizer::zeros() const { return aligned_zeros(slab_.length() + kSliceRows); }

Uniformizer::Array Uniformizer::to_local(const Numbers& by_state) const {
  if (std::all_of(by_state.begin(), by_state.end(), [](double value) { return value == 0; }))
    return nullptr;
  Array array = zeros();
  const Range covered = slab_.covered();
  for (std::size_t i = covered.first; i < std::min(covered.last, states_); ++i)
    array[slab_.local(i)] = by_state[i];
  return array;
}

// The expectation is the sum over k of P^k applied to each cost. The cost at the end is weighted by
// the probability of exactly k steps, and the running cost by the expected time between step k and
// the next. Horner's rule sums it from the last k down.
Numbers Uniformizer::integrate(double length, const IntervalCosts& costs, Boundary boundary) const {
  const PoissonWeights poisson_steps(rate_ * length);
  const std::array terms{to_local(costs.at_end), to_local(costs.running), to_local(costs.slope)};
  const std::array values{zeros(), zeros()};

  std::size_t done = 0;
  const auto apply = [&](std::size_t step, Range cells) {
    const std::size_t parity = (done + step) % 2;
    const std::size_t k = poisson_steps.end() - 1 - done - step;
    const std::array weights{
        poisson_steps.exactly(k), poisson_steps.more_than(k) / rate_,
        terms[2] ? poisson_steps.more_than(k + 1) * static_cast<double>(k + 1) / rate_ / rate_ : 0};
    std::array<StencilStep::Source, StencilStep::kMaxSources> sources{};
    std::size_t count = 0;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (terms.at(i) && weights.at(i) != 0)
        sources.at(count++) = {terms.at(i).get(), weights.at(i)};
    }
    apply_stencil({values.at(parity).get(),
                   values.at(1 - parity).get(),
                   slices_.at(static_cast<std::size_t>(boundary)).data(),
                   offsets_.data(),
                   probabilities_.get(),
                   {sources.data(), count}},
                  cells);
  };
  const auto advance = [&](Range steps) {
    [[maybe_unused]] const FlushToZero flush;

    for (done = steps.first; done < steps.last && slab_.length() > 0;) {
      const std::size_t together = std::min(slab_.depth(), steps.last - done);
      slab_.advance(together, apply);
      done += together;
      slab_.exchange_halos(values.at(done % 2).get());
    }
    done = steps.last;
  };
  const auto stride = static_cast<std::size_t>(
      kUpdatesPerStride * static_cast<double>(slab_.ranks()) / static_cast<double>(states_));
  const auto collect = [&] { return slab_.assemble(values.at(done % 2).get()); };
  const auto restore = [&](const Numbers& state, std::size_t steps) {
    done = steps;
    slab_.scatter(comm_.concatenate(state), values.at(done % 2).get());
  };
  comm_.run(Lockstep{poisson_steps.end(), std::max(stride, kMinStride), advance, collect, restore});
  Numbers by_state = collect();
  by_state.resize(states_);
  return by_state;
}

}  // namespace jumpctl::core
