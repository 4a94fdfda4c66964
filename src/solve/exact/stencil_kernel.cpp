#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solve/exact/stencil_kernel.cpp"
#include "solve/exact/stencil_kernel.hpp"

#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <std::size_t kVectors, typename Tag>
HWY_INLINE void apply_at(Tag d, const StencilStep& step, std::size_t cell) {
  constexpr std::size_t kLanes = hn::MaxLanes(Tag());
  hn::Vec<Tag> here[kVectors];
  hn::Vec<Tag> sum[kVectors];
  for (std::size_t v = 0; v < kVectors; ++v)
    sum[v] = here[v] = hn::LoadU(d, step.in + cell + v * kLanes);
  for (const auto& [probability, target] : step.moves) {
    for (std::size_t v = 0, at = cell; v < kVectors; ++v, at += kLanes) {
      sum[v] =
          hn::MulAdd(hn::LoadU(d, probability + at), hn::LoadU(d, target + at) - here[v], sum[v]);
    }
  }
  for (const auto& [values, weight] : step.sources) {
    for (std::size_t v = 0; v < kVectors; ++v) {
      sum[v] = hn::MulAdd(hn::Set(d, weight), hn::LoadU(d, values + cell + v * kLanes), sum[v]);
    }
  }
  for (std::size_t v = 0; v < kVectors; ++v) hn::StoreU(sum[v], d, step.out + cell + v * kLanes);
}

void apply_to_range(const StencilStep& shared, Range cells) {
  // Each vector needs two registers, so six is about what the sixteen of AVX2 hold beside the
  // operands. Fewer would leave the multiply-adds waiting on each other.
  constexpr std::size_t kVectors = 6;
  using Wide = hn::CappedTag<double, 8>;
  constexpr std::size_t kLanes = hn::MaxLanes(Wide());
  const StencilStep step = shared;
  std::size_t cell = cells.first;
  const auto one_by_one = [&](std::size_t last) HWY_ATTR {
    for (; cell < last; ++cell) apply_at<1>(hn::CappedTag<double, 1>(), step, cell);
  };
  one_by_one(std::min(cells.last, (cell + kLanes - 1) / kLanes * kLanes));
  for (; cell + kVectors * kLanes <= cells.last; cell += kVectors * kLanes)
    apply_at<kVectors>(Wide(), step, cell);
  for (; cell + kLanes <= cells.last; cell += kLanes) apply_at<1>(Wide(), step, cell);
  one_by_one(cells.last);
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
