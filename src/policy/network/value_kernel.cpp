#include "policy/network/value_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "policy/network/value_kernel.cpp"
#include <hwy/foreach_target.h>

#include "policy/network/ramp-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {
namespace {

/// Shifts strips of `kVectors` from `column` on, and returns the first column that is left.
template <std::size_t kVectors, bool kActivates>
HWY_INLINE std::size_t shift_strips(const Successor& successor, std::size_t column,
                                    std::size_t width, float* to) {
  for (; column + kVectors * kSingles <= width; column += kVectors * kSingles) {
    Single sums[kVectors];
    _Pragma("GCC unroll 4") for (std::size_t v = 0; v < kVectors; ++v) sums[v] =
        get(successor.sums + column + v * kSingles);
    for (const Shift& shift : successor.shifts) {
      _Pragma("GCC unroll 3") for (std::size_t f = 0; f < kFeaturesPerSpecies; ++f) {
        const float* const row = shift.weights + f * width + column;
        _Pragma("GCC unroll 4") for (std::size_t v = 0; v < kVectors; ++v) sums[v] =
            hn::MulAdd(all(shift.change[f]), get(row + v * kSingles), sums[v]);
      }
    }
    _Pragma("GCC unroll 4") for (std::size_t v = 0; v < kVectors; ++v)
        put(kActivates ? ramp(sums[v]) : sums[v], to + column + v * kSingles);
  }
  return column;
}

template <bool kActivates>
HWY_INLINE void shift_row(const Successor& successor, std::size_t width, float* to) {
  shift_strips<1, kActivates>(successor, shift_strips<4, kActivates>(successor, 0, width, to),
                              width, to);
}

void activate_rows(std::span<const Successor> successors, Panel units) {
  for (std::size_t row = 0; row < successors.size(); ++row)
    shift_row<true>(successors[row], units.columns, units.data + row * units.stride);
}

void shift_in_place(std::span<const Shift> shifts, std::span<float> sums) {
  shift_row<false>({sums.data(), shifts}, sums.size(), sums.data());
}

// Each column of a line has a sum of its own, and those are then added by halves.
void add_squares(Panel rows, const float* weights, float* totals) {
  for (std::size_t row = 0; row < rows.rows; ++row) {
    const float* const line = rows.data + row * rows.stride;
    alignas(sizeof(float) * kFloatsPerLine) float sums[kFloatsPerLine];
    for (std::size_t lane = 0; lane < kFloatsPerLine; lane += kSingles) {
      Single sum = all(0);
      for (std::size_t i = lane; i < rows.columns; i += kFloatsPerLine)
        sum = hn::MulAdd(get(line + i) * get(line + i), get(weights + i), sum);
      put(sum, sums + lane);
    }
    _Pragma("GCC unroll 4") for (std::size_t half = kFloatsPerLine / 2; half > 0; half /= 2) {
      for (std::size_t i = 0; i < half; ++i) sums[i] += sums[half + i];
    }
    totals[row] = sums[0];
  }
}

}  // namespace
}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jumpctl::core {

HWY_EXPORT(activate_rows);
HWY_EXPORT(shift_in_place);
HWY_EXPORT(add_squares);

void activate_successors(std::span<const Successor> successors, Panel units) {
  HWY_DYNAMIC_DISPATCH(activate_rows)(successors, units);
}

void shift_sums(std::span<const Shift> shifts, std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(shift_in_place)(shifts, sums);
}

void weigh_squares(Panel rows, const float* weights, float* totals) {
  HWY_DYNAMIC_DISPATCH(add_squares)(rows, weights, totals);
}

}  // namespace jumpctl::core
#endif
