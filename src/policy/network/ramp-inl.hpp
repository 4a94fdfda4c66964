// The vectors of the network's kernels, and its activation.
#if defined(JUMPCTL_POLICY_NETWORK_RAMP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_POLICY_NETWORK_RAMP_INL
#undef JUMPCTL_POLICY_NETWORK_RAMP_INL
#else
#define JUMPCTL_POLICY_NETWORK_RAMP_INL
#endif

#include <hwy/highway.h>

#include "policy/network/dense_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Singles = hn::CappedTag<float, kFloatsPerLine>;
using Single = hn::Vec<Singles>;
inline constexpr std::size_t kSingles = hn::MaxLanes(Singles());

HWY_INLINE Single all(float value) { return hn::Set(Singles(), value); }
HWY_INLINE Single get(const float* from) { return hn::Load(Singles(), from); }
HWY_INLINE void put(Single value, float* to) { hn::Store(value, Singles(), to); }

HWY_INLINE Single ramp(Single z) { return all(0.5F) * (z + hn::Sqrt(hn::MulAdd(z, z, all(1)))); }

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
