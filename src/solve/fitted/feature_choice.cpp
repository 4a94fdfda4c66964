#include "solve/fitted/feature_choice.hpp"

#include <algorithm>

#include "model/laws.hpp"
#include "solve/fitted/normal_equations.hpp"
#include "solve/monte_carlo/moments.hpp"

namespace jumpctl::core {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// This is the standard deviation of the square root of a Poisson count. As a floor, it also keeps
/// "on" apart from "off".
constexpr double kMinDeviation = 0.5;
/// A count of 0 that is absorbing lies this many standard deviations further off, so that few fits
/// take neighbours from both sides of the jump in value there.
constexpr double kExtinctionGap = 2;
/// A species that seems not to matter keeps this weight, since it may matter in a way that the
/// parabolas miss.
constexpr double kMinRelevance = 0.1;
/// Only the most relevant species get products, squares and linear terms. That caps a fit at 60
/// terms, which a few hundred neighbours can still determine.
constexpr std::size_t kMaxInProducts = 6;
constexpr std::size_t kMaxSquared = 12;
constexpr std::size_t kMaxLinear = 32;

/// Whether nothing brings the species back from 0, judged in some of the states.
bool can_die_out(const Problem& problem, const StateSet& states, std::size_t species) {
  // A source of the species rarely vanishes in many states by chance, so a few are enough.
  constexpr std::size_t kProbes = 16;
  if (states.low()[species] > 0 ||
      std::ranges::count(problem.impulse, species, &Assignment::index) > 0)
    return false;
  for (const Reaction& reaction : problem.reactions) {
    const auto makes_it = [&](const Molecules& change) {
      return change.species == species && change.number > 0;
    };
    if (std::none_of(reaction.equation.jump.begin(), reaction.equation.jump.end(), makes_it))
      continue;
    for (std::size_t i = 0, probes = 0; i < states.size() && probes < kProbes; ++i) {
      if (states[i][species] > 0) continue;
      ++probes;
      for (std::size_t control = 0; control < problem.decisions.size(); ++control) {
        if (propensity(problem, reaction, control, states[i], problem.horizon.times.back()) > 0)
          return false;
      }
    }
  }
  return true;
}

/// Returns how much of the Q-values, or of their differences, each species explains in a fit of one
/// parabola for each. The species that explains most has 1.
Eigen::ArrayXd relevance(const std::vector<double>& positions, Index species,
                         const QValues& values) {
  // The ridge only settles species that move together, and is too small to shrink the others.
  constexpr double kRidge = 1e-3;
  const auto count = static_cast<Index>(positions.size()) / species;
  MatrixXd basis(count, 2 * species);
  basis.leftCols(species) = Rows::Map(positions.data(), count, species);
  basis.leftCols(species).rowwise() -= basis.leftCols(species).colwise().mean().eval();
  basis.rightCols(species) = basis.leftCols(species).array().square();
  basis.rowwise() -= basis.colwise().mean().eval();
  const MatrixXd q = Rows::Map(values.q.data(), count, static_cast<Index>(values.controls));
  MatrixXd targets(count, q.cols() + 1);
  targets << q.colwise() - q.rowwise().mean(), q.rowwise().minCoeff();

  MatrixXd gram = inner_products(basis, basis);
  gram.diagonal().array() += kRidge * static_cast<double>(count);
  const MatrixXd fit = solve_normal_equations(std::move(gram), inner_products(basis, targets));

  Eigen::ArrayXXd explained(species, 2);
  for (Index s = 0; s < species; ++s) {
    const Eigen::ArrayXd parts = (basis.col(s).lazyProduct(fit.row(s)) +
                                  basis.col(species + s).lazyProduct(fit.row(species + s)))
                                     .colwise()
                                     .squaredNorm();
    explained.row(s) << parts.head(q.cols()).sum(), parts.tail(1);
  }
  Eigen::ArrayXd share = Eigen::ArrayXd::Zero(species);
  for (const auto kind : explained.colwise()) {
    if (kind.maxCoeff() > 0) share = share.max(kind / kind.maxCoeff());
  }
  return (share / std::max(share.maxCoeff(), std::numeric_limits<double>::min()))
      .sqrt()
      .sqrt()
      .max(kMinRelevance);
}

}  // namespace

FeatureMap choose_features(const Problem& problem, const StateSet& states, const QValues& values) {
  // With fewer states, the two coefficients of each species would mostly fit noise.
  constexpr std::size_t kStatesPerSpecies = 16;
  const std::size_t species = states.species();
  FeatureMap features;
  for (std::size_t s = 0; s < species; ++s) {
    Moments roots;
    for (std::size_t i = 0; i < states.size(); ++i) roots.add(std::sqrt(states[i][s]));
    const double deviation = std::max(roots.deviation(), kMinDeviation);
    features.scales.push_back(1 / deviation);
    features.gaps.push_back(can_die_out(problem, states, s) ? kExtinctionGap * deviation : 0);
  }
  if (species == 1 || states.size() < kStatesPerSpecies * species) return features;
  const Eigen::ArrayXd weights =
      relevance(features.place_all(states.counts()), static_cast<Index>(species), values);
  for (std::size_t s = 0; s < species; ++s) features.scales[s] *= weights[static_cast<Index>(s)];
  return features;
}

std::vector<Monomial> choose_terms(const StateSet& states, const FeatureMap& features) {
  const auto span = [&](std::size_t axis) {
    return features.scales[axis - 1] *
           (std::sqrt(states.high()[axis - 1]) - std::sqrt(states.low()[axis - 1]));
  };
  std::vector<std::size_t> axes;
  for (std::size_t axis = 1; axis <= states.species(); ++axis) {
    if (span(axis) > 0) axes.push_back(axis);
  }
  std::stable_sort(axes.begin(), axes.end(),
                   [&](std::size_t a, std::size_t b) { return span(a) > span(b); });
  axes.resize(std::min(axes.size(), kMaxLinear));
  std::vector<Monomial> terms{{0, 0}};
  for (const std::size_t axis : axes) terms.push_back({0, axis});
  for (std::size_t i = 0; i < std::min(axes.size(), kMaxSquared); ++i) {
    const bool two_valued = states.high()[axes[i] - 1] - states.low()[axes[i] - 1] == 1;
    if (!two_valued) terms.push_back({axes[i], axes[i]});
    for (std::size_t j = 0; j < i && i < kMaxInProducts; ++j) terms.push_back({axes[j], axes[i]});
  }
  return terms;
}

}  // namespace jumpctl::core
