#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solve/exact/stencil_kernel.cpp"
#include "solve/exact/stencil_kernel.hpp"

#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <std::size_t kSources>
HWY_INLINE void apply_with_sources(const StencilStep& shared, Range cells) {
  const hn::CappedTag<double, 8> d;
  constexpr std::size_t kLanes = hn::MaxLanes(decltype(d)());
  // Each vector needs two registers, of the sixteen that AVX2 has.
  constexpr std::size_t kVectors = 4;
  // Stores to the output cannot change these copies, so they stay in registers.
  const StencilStep step = shared;
  std::array<StencilStep::Source, kSources> sources{};
  std::copy_n(step.sources.begin(), kSources, sources.begin());
  for (std::size_t cell = cells.first; cell < cells.last; cell += kVectors * kLanes) {
    const double* const in = step.in + cell;
    hn::Vec<decltype(d)> here[kVectors];
    hn::Vec<decltype(d)> sum[kVectors];
    for (std::size_t v = 0; v < kVectors; ++v) {
      sum[v] = here[v] = hn::Load(d, in + v * kLanes);
      for (const auto& [values, weight] : sources)
        sum[v] = hn::MulAdd(hn::Set(d, weight), hn::Load(d, values + cell + v * kLanes), sum[v]);
    }
    const auto [first, last] = step.slices[cell / kSliceRows];
    for (std::size_t diagonal = first; diagonal < last; ++diagonal) {
      const double* const target = in + step.offsets[diagonal];
      const double* const probability =
          step.probabilities + diagonal * kSliceRows + cell % kSliceRows;
      for (std::size_t v = 0; v < kVectors; ++v) {
        sum[v] = hn::NegMulAdd(hn::Load(d, probability + v * kLanes),
                               here[v] - hn::LoadU(d, target + v * kLanes), sum[v]);
      }
    }
    for (std::size_t v = 0; v < kVectors; ++v) hn::Store(sum[v], d, step.out + cell + v * kLanes);
  }
}

void apply_to_range(const StencilStep& step, Range cells) {
  switch (step.sources.size()) {
    case 0: return apply_with_sources<0>(step, cells);
    case 1: return apply_with_sources<1>(step, cells);
    case 2: return apply_with_sources<2>(step, cells);
    default: return apply_with_sources<StencilStep::kMaxSources>(step, cells);
  }
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jumpctl::core {

HWY_EXPORT(apply_to_range);

void apply_stencil(const StencilStep& step, Range cells) {
  HWY_DYNAMIC_DISPATCH(apply_to_range)(step, cells);
}

}  // namespace jumpctl::core
#endif
