#include "model/time_cuts.hpp"

#include <algorithm>
#include <queue>

#include "model/enclosure.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"
#include "model/timeline.hpp"

namespace jumpctl::core {
namespace {

/// A step is located to this share of the horizon's end, which is a few rounding errors.
constexpr double kStepResolution = 1e-15;
/// Steps that are closer than this share are one.
constexpr double kStepSeparation = 1e-12;

/// The largest parts of the expression that read the time and no state.
std::vector<Expression> time_terms(const Expression& expression) {
  const std::vector<bool> reads_time = expression.nodes_that_read(Op::Time);
  const std::vector<bool> reads_state = expression.nodes_that_read(Op::Variable);
  std::vector<Expression> terms;
  for (std::vector<std::size_t> pending{expression.root()}; !pending.empty();) {
    const std::size_t position = pending.back();
    pending.pop_back();
    if (!reads_time[position]) continue;
    if (!reads_state[position]) {
      terms.push_back(expression.part(position));
      continue;
    }
    const Expression::Node& node = expression.nodes()[position];
    pending.insert(pending.end(), node.args.begin(), node.args.begin() + arity(node.op));
  }
  return terms;
}

/// Finds the cuts for one function of time, under one set of parameters and within one epoch.
class TermCutter {
 public:
  TermCutter(const Expression& term, const Scope& scope)
      : term_(term), scope_(scope), region_(region_of(scope)) {}

  /// Appends the rows of its series, and then halves each span of time in which a node may jump.
  /// It leaves out the jumps if that takes too long, as it does when the two sides of a
  /// comparison stay equal but for rounding.
  void add_steps(Enclosure span, std::vector<double>& cuts) {
    // Each step takes about 100 enclosures.
    constexpr std::size_t kMaxEnclosures = 100 * limits::kTimeCuts;
    std::vector<std::size_t> jumping;
    for (std::size_t i = 0; i < term_.nodes().size(); ++i) {
      const Expression::Node& node = term_.nodes()[i];
      if (jumps(node.op)) jumping.push_back(i);
      if (node.op != Op::Series) continue;
      const std::vector<double>& rows = node.series->times;
      cuts.insert(cuts.end(), std::ranges::lower_bound(rows, span.low),
                  std::ranges::lower_bound(rows, span.high));
    }
    std::vector<double> steps;
    std::vector<Enclosure> spans{span};
    for (std::size_t count = 0; !spans.empty(); ++count) {
      if (count == kMaxEnclosures) return;
      const auto [from, to] = region_.time = spans.back();
      spans.pop_back();
      const std::vector<Enclosure> values = enclose_nodes(term_, region_);
      if (std::ranges::all_of(jumping,
                              [&](std::size_t i) { return values[i].low == values[i].high; }))
        continue;
      const double middle = (from + to) / 2;
      if (to - from <= kStepResolution * span.high) {
        steps.push_back(snap_to_decimal(middle));
      } else {
        spans.insert(spans.end(), {{middle, to}, {from, middle}});
      }
    }
    cuts.insert(cuts.end(), steps.begin(), steps.end());
  }

  /// Halves the pieces between the sorted `cuts`, and appends the new ones.
  void refine(std::vector<double>& cuts) {
    // On average, the bounds of a piece end up about half of this share from the value.
    constexpr double kSlack = 0.25;
    // A feature that is lower than this share of the mean size need not be resolved.
    constexpr double kNegligible = 1e-3;
    const double length = cuts.back() - cuts.front();
    shortest_ = kShortestPiece * length;
    for (std::size_t i = 1; i < cuts.size(); ++i) add_piece(cuts[i - 1], cuts[i]);
    const std::size_t most = cuts.size() + limits::kTimeCuts;
    const auto halve = [&](const Piece& piece) {
      add_piece(piece.from, cuts.emplace_back((piece.from + piece.to) / 2));
      add_piece(cuts.back(), piece.to);
    };
    while (!pieces_.empty() && cuts.size() < most &&
           (std::isinf(pieces_.top().slack) || slack_ > kSlack * size_))
      halve(take_piece());
    const double negligible = kNegligible * size_ / length;
    while (!pieces_.empty() && cuts.size() < most) {
      if (const Piece piece = take_piece(); !is_resolved(piece, negligible)) halve(piece);
    }
  }

 private:
  static constexpr double kShortestPiece = 1e-9;

  struct Piece {
    double slack;  ///< The area between its bounds.
    double size;   ///< The area under the smaller of their sizes.
    double from;
    double to;

    friend auto operator<=>(const Piece&, const Piece&) = default;
  };

  [[nodiscard]] double value_at(double time) const { return term_.evaluate(scope_.at({}, time)); }

  void add_piece(double from, double to) {
    if (to - from < shortest_) return;
    region_.time = SubInterval{from, to}.interior();
    const auto [low, high] = enclose_nodes(term_, region_).back();
    const double least = std::max({low, -high, 0.0});
    if (!std::isfinite(least)) return;
    // A bound that overshoots hugely would take all the digits of the sum, so it counts as none.
    constexpr double kMaxOvershoot = 1e6;
    Piece piece{(high - low) * (to - from), least * (to - from), from, to};
    if (high - low > kMaxOvershoot * (std::fabs(value_at(from)) + std::fabs(value_at(to)) + 1))
      piece.slack = kInfinity;
    pieces_.push(piece);
    count(piece, 1);
  }

  Piece take_piece() {
    const Piece piece = pieces_.top();
    pieces_.pop();
    count(piece, -1);
    return piece;
  }

  void count(const Piece& piece, double sign) {
    if (std::isfinite(piece.slack)) slack_ += sign * piece.slack;
    size_ += sign * piece.size;
  }

  /// Whether five points show all that the bounds allow, and lie close to a cubic.
  [[nodiscard]] bool is_resolved(const Piece& piece, double negligible) const {
    // An enclosure is wider than the true range by a factor, and by a part that shrinks with it.
    constexpr double kOverestimate = 8;
    constexpr double kMaxFourthDifference = 0.1;
    const double width = piece.slack / (piece.to - piece.from);
    if (width <= negligible) return true;
    const auto [from, to] = SubInterval{piece.from, piece.to}.interior();
    std::array<double, 5> values{};
    for (std::size_t i = 0; i < values.size(); ++i)
      values.at(i) = value_at(std::lerp(from, to, static_cast<double>(i) / 4));
    const double seen = std::ranges::max(values) - std::ranges::min(values);
    const double fourth = values[0] - 4 * values[1] + 6 * values[2] - 4 * values[3] + values[4];
    return !(width > kOverestimate * seen) && !(std::fabs(fourth) > kMaxFourthDifference * seen);
  }

  const Expression& term_;
  Scope scope_;
  Region region_;
  std::priority_queue<Piece> pieces_;
  double shortest_ = 0;
  double slack_ = 0;
  double size_ = 0;
};

enum class Cutting : std::uint8_t { Steps, StepsAndSwings };

void cut_term(const Problem& problem, const Expression& term, Cutting cutting,
              std::vector<TimeCut>& cuts) {
  const std::vector<double>& times = problem.horizon.times;
  const std::set<std::size_t> read = term.leaves_under(Op::Parameter, {term.root()});
  for (const SubInterval& epoch : all_sub_intervals(problem)) {
    // Most decisions differ only in parameters that the term does not read.
    std::set<std::vector<double>> seen;
    for (const Decision& decision : problem.decisions) {
      const Scope scope = problem.scope(decision, {}, epoch.time);
      std::vector<double> values;
      values.reserve(read.size());
      for (const std::size_t parameter : read) values.push_back(scope.parameter(parameter));
      if (epoch.from == epoch.to || !seen.insert(std::move(values)).second) continue;
      std::vector<double> own{epoch.from, epoch.to};
      own.insert(own.end(), std::ranges::upper_bound(times, epoch.from),
                 std::ranges::lower_bound(times, epoch.to));
      TermCutter cutter(term, scope);
      // Without its steps a term is still integrated, though with more work.
      cutter.add_steps({epoch.from, epoch.to}, own);
      std::ranges::sort(own);
      const std::size_t steps = own.size();
      if (cutting == Cutting::StepsAndSwings) cutter.refine(own);
      for (std::size_t i = 0; i < own.size(); ++i) cuts.push_back({own[i], i >= steps});
    }
  }
}

}  // namespace

std::vector<TimeCut> find_time_cuts(const Problem& problem) {
  if (problem.horizon.stages() == 0) return {};
  std::vector<TimeCut> cuts;
  std::set<std::vector<Expression::Node>> seen;
  const auto cut = [&](const Expression& expression, Cutting cutting) {
    for (const Expression& term : time_terms(expression)) {
      if (seen.insert(term.nodes()).second) cut_term(problem, term, cutting, cuts);
    }
  };
  for (const Expression* expression : expressions_that_follow_time(problem))
    cut(*expression, Cutting::StepsAndSwings);
  // Where the rates are steady, the methods have their own ways to integrate the cost.
  cut(problem.costs.running,
      problem.flows() || problem.follows_time ? Cutting::StepsAndSwings : Cutting::Steps);

  std::vector<double> known = problem.horizon.times;
  for (const SubInterval& epoch : all_sub_intervals(problem)) known.push_back(epoch.from);
  std::ranges::sort(known);
  std::ranges::sort(cuts);
  const double separation = kStepSeparation * known.back();
  std::vector<TimeCut> kept;
  for (const auto& [time, is_soft] : cuts) {
    if (*std::lower_bound(known.begin(), known.end() - 1, time - separation) <= time + separation)
      continue;
    if (kept.empty() || time - kept.back().time > separation) {
      kept.push_back({time, is_soft});
    } else if (kept.back().is_soft) {
      kept.back() = {time, is_soft};
    }
  }
  return kept;
}

bool is_cost_steady(const Problem& problem, std::size_t control, const SubInterval& interval) {
  const Expression& cost = problem.costs.running;
  const double margin = 2 * kStepSeparation * problem.horizon.times.back();
  if (!cost.uses(Op::Time) || interval.to - interval.from <= 2 * margin) return true;
  Region region = region_of(problem.scope(control, {}, interval.time));
  region.counts.resize(problem.species.size());
  region.time = {interval.from + margin, interval.to - margin};
  const std::vector<Enclosure> values = enclose_nodes(cost, region);
  const std::vector<bool> reads_state = cost.nodes_that_read(Op::Variable);
  std::vector<bool> steady;
  for (const Expression::Node& node : cost.nodes()) {
    const std::size_t position = steady.size();
    bool from_steady = node.op != Op::Time;
    for (std::size_t i = 0; i < arity(node.op); ++i)
      from_steady = from_steady && steady[node.args.at(i)];
    steady.push_back(from_steady ||
                     (!reads_state[position] && values[position].low == values[position].high));
  }
  return steady.back();
}

bool is_steady(const Problem& problem) {
  if (problem.follows_time) return false;
  const std::vector<double>& times = problem.horizon.times;
  for (std::size_t stage = 0; stage + 1 < times.size() && problem.costs.running.uses(Op::Time);
       ++stage) {
    for (const SubInterval& interval : sub_intervals(problem, times[stage], times[stage + 1])) {
      for (std::size_t control = 0; control < problem.decisions.size(); ++control) {
        if (!is_cost_steady(problem, control, interval)) return false;
      }
    }
  }
  return true;
}

}  // namespace jumpctl::core
