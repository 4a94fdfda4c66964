#include "policy/local_fit.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace jumpctl::core {
namespace {

/// One polynomial alone would jump between neighbouring states. Each is smoothed already, so more
/// than a few would only slow the look-up that ends every sampled path.
constexpr std::size_t kBlended = 3;
/// The weights vanish just beyond the first state left out, so that a tie cannot make them all 0.
constexpr double kCutoffFactor = 1.001;

}  // namespace

LocalFit::LocalFit(const StateSet& states, LocalPolynomials polynomials)
    : polynomials_(std::move(polynomials)),
      controls_(polynomials_.coefficients.size() / (states.size() * polynomials_.terms.size())),
      positions_(polynomials_.features.place_all(states.counts())),
      index_(positions_, states.species()) {}

double LocalFit::predict(State state, std::span<double> q) const {
  const std::size_t species = state.size();
  const std::vector<Monomial>& terms = polynomials_.terms;
  thread_local std::vector<double> scratch;
  scratch.resize(2 * species + 1 + terms.size());
  const std::span position = std::span(scratch).first(species);
  const std::span offset = std::span(scratch).subspan(species, species + 1);
  const std::span basis = std::span(scratch).last(terms.size());
  polynomials_.features.place(state, position);

  // A weight falls to 0 at the distance of the first state left out, so the blend is continuous.
  std::array<Neighbour, kBlended + 1> storage;
  std::span<Neighbour> near = index_.search(position, kInfinity, storage);
  const double nearest = std::sqrt(near.front().squared_distance);
  const double limit =
      near.size() > kBlended ? kCutoffFactor * std::sqrt(near.back().squared_distance) : kInfinity;
  near = near.first(nearest == 0 ? 1 : std::min(near.size(), kBlended));
  std::fill(q.begin(), q.end(), 0);
  double total = 0;
  for (const auto& [squared_distance, index] : near) {
    const double distance = std::sqrt(squared_distance);
    const double closeness = nearest == 0 ? 1 : 1 / distance - 1 / limit;
    const double damping =
        distance > polynomials_.bandwidths[index] ? polynomials_.bandwidths[index] / distance : 1;
    offset[0] = 1;
    for (std::size_t s = 0; s < species; ++s)
      offset[s + 1] = position[s] - positions_[index * species + s];
    for (std::size_t t = 0; t < terms.size(); ++t)
      basis[t] =
          offset[terms[t].first] * offset[terms[t].second] * (terms[t].first == 0 ? 1 : damping);
    for (std::size_t control = 0; control < controls_; ++control) {
      const double* coefficients =
          &polynomials_.coefficients[(index * controls_ + control) * terms.size()];
      q[control] +=
          closeness * closeness * std::inner_product(basis.begin(), basis.end(), coefficients, 0.0);
    }
    total += closeness * closeness;
  }
  for (double& value : q) value /= total;
  if (polynomials_.omitted) polynomials_.omitted->add_to(state, q);
  return nearest;
}

}  // namespace jumpctl::core
