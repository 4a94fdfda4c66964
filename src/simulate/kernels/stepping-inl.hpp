// What the SSA and leaping kernels have in common.

// Highway includes this file once for each instruction set, so its guard toggles.
#if defined(JUMPCTL_STEPPING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef JUMPCTL_STEPPING_INL
#undef JUMPCTL_STEPPING_INL
#else
#define JUMPCTL_STEPPING_INL
#endif

#include "simulate/kernels/block-inl.hpp"
#include "simulate/kernels/kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace jumpctl::core::HWY_NAMESPACE {

/// Fires, in each lane, the channel that kPickRow selects.
template <std::size_t kVectors>
HWY_INLINE void fire_picked(const Updates& updates, Block<kVectors> block) {
  Vector pick[kVectors];
  JUMPCTL_UNROLLED pick[v] = block.get(kPickRow, v);
  for (const SpeciesUpdate& update : updates) {
    double* const species = block.at(update.species);
    Vector count[kVectors];
    JUMPCTL_UNROLLED count[v] = load(species + v * kLanes);
    for (const auto& [row, amount] : update.terms) {
      const Vector change = splat(amount);
      JUMPCTL_UNROLLED count[v] = add_where(pick[v] < block.get(row, v), count[v], change);
    }
    JUMPCTL_UNROLLED store(count[v], species + v * kLanes);
  }
}

template <typename Stepper, typename Plan>
HWY_INLINE void run_block(const Plan& plan, const Interval& interval, LanePool& pool,
                          std::size_t until_remaining) {
  if (pool.remaining() <= until_remaining) return;
  const Stepper stepper{plan, interval, {pool.open(plan.memory, decltype(stepper.block)::kWidth)}};
  do {
    const std::uint64_t busy = pool.busy_lanes();
    std::uint64_t stopped = 0;
    while (stopped == 0) stopped = stepper.step() & busy;
    pool.exchange(stopped);
  } while (pool.remaining() > until_remaining);
}

/// Steps every path of the pool until it stops. `Stepper::step` returns the lanes that have.
template <template <std::size_t> class Stepper, typename Plan>
HWY_INLINE void drain(const Plan& plan, const Interval& interval, LanePool& pool) {
  run_block<Stepper<kWideBlock>>(plan, interval, pool, kNarrowBlock * kLanes);
  run_block<Stepper<kNarrowBlock>>(plan, interval, pool, 0);
}

}  // namespace jumpctl::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
