#include "policy/network/dense_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "policy/network/dense_kernel.cpp"
#include <hwy/foreach_target.h>

#include "policy/network/ramp-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {
namespace {

/// Keeps a tile of the product in registers while it sums over the depth.
template <std::size_t kRows, std::size_t kVectors>
HWY_INLINE void multiply_tile(Strided left, const float* right, std::size_t depth, Panel product,
                              std::size_t row, std::size_t column) {
  Single sums[kRows][kVectors];
  for (auto& line : sums) {
    for (Single& sum : line) sum = all(0);
  }
  const float* factors = left.data + row * left.row_stride;
  right += column;
  for (std::size_t k = 0; k < depth; ++k, factors += left.column_stride, right += product.columns) {
    Single terms[kVectors];
    _Pragma("GCC unroll 4") for (std::size_t v = 0; v < kVectors; ++v) terms[v] =
        get(right + v * kSingles);
    _Pragma("GCC unroll 8") for (std::size_t r = 0; r < kRows; ++r) {
      const Single factor = all(factors[r * left.row_stride]);
      _Pragma("GCC unroll 4") for (std::size_t v = 0; v < kVectors; ++v) sums[r][v] =
          hn::MulAdd(factor, terms[v], sums[r][v]);
    }
  }
  _Pragma("GCC unroll 8") for (std::size_t r = 0; r < kRows; ++r) {
    _Pragma("GCC unroll 4") for (std::size_t v = 0; v < kVectors; ++v)
        put(sums[r][v], product.data + (row + r) * product.stride + column + v * kSingles);
  }
}

/// Computes strips of `kVectors` from `column` on, and returns the first column that is left.
template <std::size_t kRows, std::size_t kVectors>
HWY_INLINE std::size_t multiply_strips(Strided left, const float* right, std::size_t depth,
                                       Panel product, std::size_t column) {
  for (; column + kVectors * kSingles <= product.columns; column += kVectors * kSingles) {
    std::size_t row = 0;
    for (; row + kRows <= product.rows; row += kRows)
      multiply_tile<kRows, kVectors>(left, right, depth, product, row, column);
    for (; row < product.rows; ++row)
      multiply_tile<1, kVectors>(left, right, depth, product, row, column);
  }
  return column;
}

// Eight sums hide the latency of the two units that multiply and add. Sixteen also halve the loads,
// but fit only the 32 registers of AVX-512.
void multiply_panels(Strided left, const float* right, std::size_t depth, Panel product) {
  std::size_t column = 0;
  if constexpr (kSingles == kFloatsPerLine) {
    column = multiply_strips<4, 4>(left, right, depth, product, column);
    column = multiply_strips<4, 3>(left, right, depth, product, column);
  }
  column = multiply_strips<4, 2>(left, right, depth, product, column);
  multiply_strips<8, 1>(left, right, depth, product, column);
}

void activate_panel(Panel values) {
  for (std::size_t row = 0; row < values.rows; ++row) {
    float* const line = values.data + row * values.stride;
    for (std::size_t i = 0; i < values.columns; i += kSingles) put(ramp(get(line + i)), line + i);
  }
}

// Where the ramp has the value a, its slope is a^2 / (a^2 + 1/4).
void scale_panel_by_slopes(Panel errors, const float* values, std::size_t stride) {
  for (std::size_t row = 0; row < errors.rows; ++row) {
    float* const line = errors.data + row * errors.stride;
    for (std::size_t i = 0; i < errors.columns; i += kSingles) {
      const Single value = get(values + row * stride + i);
      const Single square = value * value;
      put(get(line + i) * square / (square + all(0.25F)), line + i);
    }
  }
}

void find_steps(const AdamStep& step, Floats& gradient, Floats& first_moments,
                Floats& second_moments) {
  // This keeps a moment that decays from becoming subnormal, which would be a hundred times slower.
  const Single tiny = all(1e-30F);
  for (std::size_t i = 0; i < gradient.size(); i += kSingles) {
    const Single slope = get(&gradient[i]);
    const Single first = hn::MulAdd(all(step.first_decay), get(&first_moments[i]) - slope, slope);
    const Single square = hn::MulAdd(slope, slope, tiny);
    const Single second =
        hn::MulAdd(all(step.second_decay), get(&second_moments[i]) - square, square);
    put(hn::IfThenZeroElse(hn::Abs(first) < tiny, first), &first_moments[i]);
    put(second, &second_moments[i]);
    put(all(step.rate) * first / (hn::Sqrt(second) + all(step.floor)), &gradient[i]);
  }
}

void update_weights(const float* steps, float threshold, std::span<float> weights) {
  for (std::size_t i = 0; i < weights.size(); i += kSingles) {
    const Single moved = get(&weights[i]) - get(steps + i);
    put(moved - hn::Min(hn::Max(moved, all(-threshold)), all(threshold)), &weights[i]);
  }
}

}  // namespace
}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace jumpctl::core {

HWY_EXPORT(multiply_panels);
HWY_EXPORT(activate_panel);
HWY_EXPORT(scale_panel_by_slopes);
HWY_EXPORT(find_steps);
HWY_EXPORT(update_weights);

void multiply(Strided left, const float* right, std::size_t depth, Panel product) {
  HWY_DYNAMIC_DISPATCH(multiply_panels)(left, right, depth, product);
}

void activate(Panel values) { HWY_DYNAMIC_DISPATCH(activate_panel)(values); }

void scale_by_slopes(Panel errors, const float* values, std::size_t stride) {
  HWY_DYNAMIC_DISPATCH(scale_panel_by_slopes)(errors, values, stride);
}

void turn_into_steps(const AdamStep& adam, Floats& gradient, Floats& first_moments,
                     Floats& second_moments) {
  HWY_DYNAMIC_DISPATCH(find_steps)(adam, gradient, first_moments, second_moments);
}

void take_steps(const float* steps, float threshold, std::span<float> weights) {
  HWY_DYNAMIC_DISPATCH(update_weights)(steps, threshold, weights);
}

}  // namespace jumpctl::core
#endif
