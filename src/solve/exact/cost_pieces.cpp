#include "solve/exact/cost_pieces.hpp"

#include <algorithm>
#include <cmath>

#include "model/enclosure.hpp"

namespace jumpctl::core {
namespace {

/// `length` is that of the whole sub-interval.
bool is_linear(const Problem& problem, const StateSet& states, std::size_t control, Enclosure piece,
               double length, bool seeks_pulses) {
  // Testing every state would be slow. An odd number, evenly spaced, includes both ends of the set
  // and the middle of its list.
  constexpr std::size_t kSampleStates = 17;
  // A piece's quadrature error may be this share of the largest cost times the sub-interval's
  // length.
  constexpr double kTolerance = 1e-8;
  // The largest cost may be the peak of a narrow pulse, so no piece may miss by more than this
  // share.
  constexpr double kMaxLocalError = 1e-5;
  // An enclosure is wider than the true range by a factor, and by a part that shrinks with the
  // piece.
  constexpr double kOverestimate = 8;
  constexpr double kHiddenShare = 1e-2;
  // The cost may step at the ends, so it is sampled this share of the piece within them.
  constexpr double kInset = 1e-9;
  double largest = 0;
  double error = 0;
  double hidden = 0;
  for (std::size_t i = 0; i < kSampleStates; ++i) {
    const State state = states[i * (states.size() - 1) / (kSampleStates - 1)];
    const auto time_at = [&](double share) { return std::lerp(piece.low, piece.high, share); };
    Enclosure seen{kInfinity, -kInfinity};
    const auto cost = [&](double share) {
      const double value =
          problem.costs.running.evaluate(problem.scope(control, state, time_at(share)));
      seen = {std::min(seen.low, value), std::max(seen.high, value)};
      return value;
    };
    const double simpson = (cost(kInset) + 4 * cost(0.5) + cost(1 - kInset)) / 6;
    const double gauss = (cost(0.5 - kGaussOffset) + cost(0.5 + kGaussOffset)) / 2;
    Region region = region_of(problem.scope(control, state, time_at(0.5)));
    region.time = {time_at(kInset), time_at(1 - kInset)};
    const auto [low, high] = enclose_nodes(problem.costs.running, region).back();
    largest = std::max({largest, -seen.low, seen.high});
    error = std::max(error, std::fabs(simpson - gauss));
    if (std::isfinite(high - low))
      hidden = std::max(hidden, high - low - kOverestimate * (seen.high - seen.low));
  }
  const double share = (piece.high - piece.low) / length;
  return !(error > std::min(kTolerance / share, kMaxLocalError) * largest) &&
         !(seeks_pulses && hidden > kHiddenShare * largest);
}

}  // namespace

std::vector<double> linear_pieces(const Problem& problem, const StateSet& states,
                                  std::size_t control, const SubInterval& interval) {
  // The distribution changes too, which the tests of the cost alone cannot see.
  constexpr double kMinPieces = 8;
  // At a step whose time depends on the state the rules never agree, so halving ends at this share
  // of the length.
  constexpr double kShortest = 1e-10;
  // A cost such as t - t has an enclosure that never closes, so the search for pulses ends here.
  constexpr std::size_t kMaxSearchedPieces = 4000;
  const double length = interval.to - interval.from;
  std::vector<double> cuts{interval.from};
  std::vector<double> ends{interval.to};
  while (!ends.empty()) {
    const double piece = ends.back() - cuts.back();
    const double middle = cuts.back() + piece / 2;
    const bool is_short =
        piece < kShortest * length || middle == cuts.back() || middle == ends.back();
    // Pieces come from halving, so the factor 1.5 only keeps rounding from forcing one more split.
    if (is_short || (piece < 1.5 * length / kMinPieces &&
                     is_linear(problem, states, control, {cuts.back(), ends.back()}, length,
                               cuts.size() < kMaxSearchedPieces))) {
      cuts.push_back(ends.back());
      ends.pop_back();
    } else {
      ends.push_back(middle);
    }
  }
  return cuts;
}

}  // namespace jumpctl::core
