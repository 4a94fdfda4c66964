#include "solve/fitted/smoothing.hpp"

#include <algorithm>
#include <array>

#include "solve/fitted/feature_choice.hpp"
#include "solve/fitted/regression.hpp"

namespace jumpctl::core {
namespace {

using Eigen::Index;

/// A fit's work grows with its neighbours, while its noise falls only with their square root and
/// its bias rises.
constexpr std::size_t kMaxNeighbours = 320;
/// Cross-validation only picks among a few candidates, so a sample of the states is enough. Each
/// one costs a fit for every candidate.
constexpr std::size_t kValidationStates = 192;
/// Each state is a least-squares fit, so a few outweigh a chunk's message.
constexpr std::size_t kStatesPerChunk = 16;

struct Neighbourhood {
  std::size_t neighbours = 0;
  std::size_t terms = 0;
};

/// The two cheapest controls, whose difference decides the policy.
std::array<Index, 2> best_two(Eigen::RowVectorXd q) {
  std::array<Index, 2> controls{};
  for (Index& control : controls) {
    q.minCoeff(&control);
    q[control] = kInfinity;
  }
  return controls;
}

class Smoother {
 public:
  Smoother(const Run& run, const StateSet& states, const QValues& raw,
           const std::vector<std::size_t>& samples)
      : run_(run),
        states_(states),
        features_(choose_features(run.problem, states, raw)),
        terms_(choose_terms(states, features_)),
        positions_(features_.place_all(states.counts())),
        index_(positions_, states.species()),
        data_{positions_, terms_, raw, samples} {}

  Smoothed smooth(const std::optional<StageCosts>& omitted) && {
    const Neighbourhood neighbourhood = choose_neighbourhood();
    terms_.resize(neighbourhood.terms);
    const auto compute = [&](Range states) {
      Numbers rows;
      for (std::size_t state = states.first; state < states.last; ++state)
        fit_state(state, neighbourhood, rows);
      return rows;
    };
    const Numbers rows = run_.comm.run(
        {.units = states_.size(), .min_chunk = kStatesPerChunk, .compute = compute, .quiet = true});

    QValues values{.controls = run_.controls()};
    LocalPolynomials polynomials{.features = features_, .terms = terms_, .omitted = omitted};
    for (const double* next = rows.data(); next != rows.data() + rows.size();) {
      polynomials.bandwidths.push_back(*next++);
      for (std::size_t control = 0; control < run_.controls(); ++control, next += terms_.size()) {
        values.standard_error.push_back(*next++);
        values.q.push_back(*next);
        polynomials.coefficients.insert(polynomials.coefficients.end(), next, next + terms_.size());
      }
    }
    for (std::size_t i = 0; omitted && i < states_.size(); ++i)
      omitted->add_to(states_[i], values.row(i));
    return {std::move(values), std::make_shared<LocalFit>(states_, std::move(polynomials))};
  }

 private:
  /// The state itself comes first.
  [[nodiscard]] std::vector<Neighbour> neighbours_of(std::size_t state, std::size_t count) const {
    std::vector<Neighbour> found(std::min(count, states_.size()));
    index_.search(std::span(positions_).subspan(state * states_.species(), states_.species()),
                  kInfinity, found);
    return found;
  }

  /// The neighbourhoods to compare, in doubling sizes. Quadratic terms are tried only with at least
  /// two neighbours for each term.
  [[nodiscard]] std::vector<Neighbourhood> candidates() const {
    const auto linear = static_cast<std::size_t>(
        std::count_if(terms_.begin(), terms_.end(), [](Monomial term) { return term.first == 0; }));
    const std::size_t max_neighbours = std::min(kMaxNeighbours, states_.size() - 1);
    std::vector<Neighbourhood> all;
    for (std::size_t count = 2 * linear, previous = 0; previous < max_neighbours;
         previous = count, count *= 2) {
      const std::size_t neighbours = std::min(count, max_neighbours);
      all.push_back({neighbours, neighbours >= linear ? linear : 1});
      if (terms_.size() > linear && neighbours >= 2 * terms_.size())
        all.push_back({neighbours, terms_.size()});
    }
    return all;
  }

  /// Appends each candidate's leave-one-out loss at `state`. The loss combines the residual of the
  /// best control's Q-value with that of the action gap.
  void validate(std::size_t state, const std::vector<Neighbourhood>& all, Numbers& losses) const {
    const std::vector<Neighbour> found = neighbours_of(state, all.back().neighbours + 1);
    std::vector<Eigen::RowVectorXd> predictions;
    std::optional<Regression> regression;
    for (const Neighbourhood& neighbourhood : all) {
      if (!regression ||
          static_cast<std::size_t>(regression->weights().size()) != neighbourhood.neighbours) {
        regression.emplace(data_, state, std::span(found).subspan(1, neighbourhood.neighbours));
      }
      predictions.emplace_back(regression->solve(neighbourhood.terms).row(0));
    }
    const auto [best, second] = best_two(predictions[predictions.size() / 2]);
    for (const Eigen::RowVectorXd& prediction : predictions) {
      const Eigen::RowVectorXd residual =
          prediction - Eigen::RowVectorXd::Map(data_.raw.row(state).data(), prediction.size());
      losses.push_back(std::hypot(residual[best], residual[best] - residual[second]));
    }
  }

  /// The losses are summed unsquared, so that a few states in the tails cannot decide.
  [[nodiscard]] Neighbourhood choose_neighbourhood() const {
    const std::vector<Neighbourhood> all = candidates();
    if (all.size() <= 1) return all.empty() ? Neighbourhood{1, 1} : all.front();
    const std::size_t count = std::min(states_.size(), kValidationStates);
    const auto compute = [&](Range picks) {
      Numbers losses;
      for (std::size_t pick = picks.first; pick < picks.last; ++pick)
        validate((2 * pick + 1) * states_.size() / (2 * count), all, losses);
      return losses;
    };
    const Numbers losses = run_.comm.run(
        {.units = count, .min_chunk = kStatesPerChunk, .compute = compute, .quiet = true});
    Numbers totals(all.size());
    for (std::size_t i = 0; i < losses.size(); ++i) totals[i % all.size()] += losses[i];
    return all[static_cast<std::size_t>(std::min_element(totals.begin(), totals.end()) -
                                        totals.begin())];
  }

  /// Appends the bandwidth, then each control's standard error and coefficients.
  void fit_state(std::size_t state, Neighbourhood neighbourhood, Numbers& rows) const {
    const std::vector<Neighbour> found = neighbours_of(state, neighbourhood.neighbours + 1);
    const Regression regression(data_, state, found);
    Eigen::MatrixXd coefficients = regression.solve(neighbourhood.terms);
    Eigen::MatrixXd variances(found.size(), run_.controls());
    for (Index i = 0; i < variances.rows(); ++i) {
      const double* errors =
          &data_.raw.standard_error[found[static_cast<std::size_t>(i)].index * run_.controls()];
      variances.row(i) = Eigen::RowVectorXd::Map(errors, variances.cols()).array().square();
    }
    double kept = 0;
    for (const Index control : best_two(coefficients.row(0))) {
      kept = std::max(kept, share_kept(regression.weights(),
                                       regression.residuals(coefficients.col(control),
                                                            static_cast<std::size_t>(control)),
                                       variances.col(control)));
    }
    Eigen::VectorXd influence = (1 - kept) * regression.influence(neighbourhood.terms);
    influence[0] += kept;
    rows.push_back(regression.bandwidth());
    for (Index control = 0; control < variances.cols(); ++control) {
      coefficients(0, control) = std::lerp(
          coefficients(0, control), data_.raw.row(state)[static_cast<std::size_t>(control)], kept);
      rows.push_back(std::sqrt(influence.cwiseAbs2().dot(variances.col(control))));
      rows.insert(rows.end(), coefficients.col(control).begin(), coefficients.col(control).end());
    }
  }

  /// The share of its own residual that a state keeps. Where the residuals are larger than noise
  /// can explain, as at a kink or an absorbing state, the samples are more reliable than the
  /// polynomial.
  static double share_kept(const Eigen::VectorXd& weights, const Eigen::VectorXd& residuals,
                           const Eigen::VectorXd& variances) {
    // One state's residual counts as a misfit only beyond 3 standard errors, which is 9 variances.
    constexpr double kClearOutlier = 9;
    const double usual_noise = weights.dot(variances);
    const double own_noise = (variances[0] + usual_noise) / 2;
    const double misfit = std::max({0.0, weights.dot(residuals.cwiseAbs2()) - usual_noise,
                                    residuals[0] * residuals[0] - kClearOutlier * own_noise});
    return misfit > 0 ? misfit / (misfit + own_noise) : 0;
  }

  const Run& run_;
  const StateSet& states_;
  FeatureMap features_;
  std::vector<Monomial> terms_;
  Numbers positions_;
  NeighbourIndex index_;
  RegressionData data_;
};

}  // namespace

Smoothed smooth(const Run& run, const StateSet& states, QValues raw,
                const std::vector<std::size_t>& samples, const std::optional<StageCosts>& omitted) {
  for (std::size_t i = 0; omitted && i < states.size(); ++i)
    omitted->add_to(states[i], raw.row(i), -1);
  return Smoother(run, states, raw, samples).smooth(omitted);
}

}  // namespace jumpctl::core
