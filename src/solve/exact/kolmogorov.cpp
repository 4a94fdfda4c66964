#include "solve/exact/kolmogorov.hpp"

#include "solve/exact/implicit.hpp"
#include "solve/exact/uniformizer.hpp"

namespace jumpctl::core {
namespace {

double price_of_uniformizing(const ChainShape& shape, double length) {
  return price_of_uniformization(static_cast<double>(shape.states), shape.stencil_entries,
                                 shape.top_rate * length);
}

bool is_stiff(const ChainShape& shape, double length) {
  // Uniformization is exact, has a known price and uses every core, so it gets this advantage.
  constexpr double kMinGain = 4;
  return kMinGain * price_of_implicit(shape) < price_of_uniformizing(shape, length);
}

class Integrator {
 public:
  Integrator(const Run& run, const Domain& domain, double length, Boundary boundary,
             Direction direction)
      : run_(run), domain_(domain), length_(length), boundary_(boundary), direction_(direction) {}

  [[nodiscard]] std::vector<Numbers> integrate(std::vector<Integration> integrations) const {
    std::vector<std::optional<Numbers>> settled = integrate_stiff(integrations);
    std::vector<Integration> others;
    for (std::size_t i = 0; i < settled.size(); ++i) {
      if (!settled[i]) others.push_back(std::move(integrations[i]));
    }
    std::vector<Numbers> uniformized =
        uniformize(domain_, std::move(others), length_, boundary_, direction_);
    std::vector<Numbers> results;
    results.reserve(settled.size());
    auto next = uniformized.begin();
    for (std::optional<Numbers>& result : settled)
      results.push_back(std::move(result ? *result : *next++));
    return results;
  }

 private:
  /// Each stiff chain is a unit of one job, and is solved whole on one core.
  [[nodiscard]] std::vector<std::optional<Numbers>> integrate_stiff(
      const std::vector<Integration>& integrations) const {
    std::vector<std::optional<Numbers>> results(integrations.size());
    std::vector<std::pair<std::size_t, IntervalCosts>> stiff;
    for (std::size_t i = 0; i < integrations.size(); ++i) {
      const auto& [chain, costs] = integrations[i];
      if (!is_stiff(chain->shape(), length_)) continue;
      stiff.emplace_back(
          i, IntervalCosts{domain_.whole_of(costs.at_end), domain_.whole_of(costs.running),
                           domain_.whole_of(costs.slope)});
    }
    if (stiff.empty()) return results;
    const auto compute = [&](Range units) {
      Numbers rows;
      for (const auto& [i, costs] : std::span(stiff).subspan(units.first, units.size()))
        append(rows, units, settle(*integrations[i].chain, costs));
      return rows;
    };
    const Numbers rows = run_.comm.run({.units = stiff.size(), .compute = compute, .quiet = true});
    const double* next = rows.data();
    for (const auto& [i, costs] : stiff) {
      const auto count = static_cast<std::size_t>(*next++);
      if (count > 0) results[i] = domain_.part_of({next, next + count});
      next += count;
    }
    return results;
  }

  /// Returns the number of values, which is 0 if uniformization must take over, and then those.
  [[nodiscard]] Numbers settle(Chain& chain, const IntervalCosts& costs) const {
    const double alternative = price_of_uniformizing(chain.shape(), length_);
    Numbers values =
        integrate_implicitly(chain.whole(), length_, costs, boundary_, direction_, alternative / 2)
            .value_or(Numbers());
    if (values.empty() && alternative > run_.problem.settings.exact.max_seconds) {
      refuse(run_.problem.where,
             "the implicit method does not settle on these {} states, and with rates up to {:.3g} "
             "uniformization would pass exact.max_seconds",
             chain.shape().states, chain.shape().top_rate);
    }
    values.insert(values.begin(), static_cast<double>(values.size()));
    return values;
  }

  const Run& run_;
  const Domain& domain_;
  double length_;
  Boundary boundary_;
  Direction direction_;
};

}  // namespace

double price_of_integration(const ChainShape& shape, double length) {
  return is_stiff(shape, length) ? price_of_implicit(shape) : price_of_uniformizing(shape, length);
}

std::vector<Numbers> solve_backward(const Run& run, const Domain& domain,
                                    std::vector<Integration> integrations, double length,
                                    Boundary boundary) {
  return Integrator(run, domain, length, boundary, Direction::Backward)
      .integrate(std::move(integrations));
}

// A state's probability changes by what flows in and out over the time spent, which saves a second
// integration. On a stiff chain those flows would cancel to nothing but rounding error.
std::vector<Occupation> solve_forward(const Run& run, const Domain& domain,
                                      std::span<Chain* const> chains,
                                      const std::vector<Numbers>& starts, double length) {
  const Integrator integrator(run, domain, length, Boundary::Absorbing, Direction::Forward);
  std::vector<Integration> spent;
  std::vector<Integration> ending;
  for (std::size_t i = 0; i < chains.size(); ++i) {
    spent.push_back({chains[i], {.running = starts[i]}});
    ending.push_back({chains[i], {.at_end = starts[i]}});
  }
  std::vector<Numbers> times = integrator.integrate(std::move(spent));
  const bool any_is_stiff = std::ranges::any_of(
      chains, [&](const Chain* chain) { return is_stiff(chain->shape(), length); });
  std::vector<Numbers> ends =
      any_is_stiff ? integrator.integrate(std::move(ending)) : net_inflows(domain, chains, times);
  std::vector<Occupation> occupations;
  for (std::size_t i = 0; i < chains.size(); ++i) {
    if (!any_is_stiff) std::ranges::transform(ends[i], starts[i], ends[i].begin(), std::plus());
    occupations.push_back({std::move(ends[i]), std::move(times[i])});
  }
  return occupations;
}

}  // namespace jumpctl::core
