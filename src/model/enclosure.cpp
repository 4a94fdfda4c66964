#include "model/enclosure.hpp"

#include <algorithm>
#include <boost/numeric/interval.hpp>
#include <limits>
#include <map>
#include <optional>
#include <utility>

namespace jumpctl::core {
namespace {

namespace intervals = boost::numeric::interval_lib;

/// The rounding mode is left alone, since the bounds that rest on this hold only up to rounding.
using Arithmetic = boost::numeric::interval<
    double,
    intervals::policies<intervals::save_state_nothing<intervals::rounded_transc_exact<double>>,
                        intervals::checking_base<double>>>;

/// The truth of a condition that holds `always`, `never`, or neither.
Arithmetic truth_range(bool always, bool never) { return {always ? 1.0 : 0.0, never ? 0.0 : 1.0}; }

bool is_nought(const Arithmetic& a) { return a.lower() == 0 && a.upper() == 0; }

Arithmetic enclose_power(const Arithmetic& base, const Arithmetic& exponent) {
  constexpr double kMaxWholeExponent = 1000;
  const double n = exponent.lower();
  if (singleton(exponent) && n == std::floor(n) && std::fabs(n) <= kMaxWholeExponent)
    return pow(base, static_cast<int>(n));
  if (base.lower() < 0) return Arithmetic::whole();
  // A power of a base that is not negative is monotone in each argument.
  const auto [low, high] =
      std::minmax({std::pow(base.lower(), n), std::pow(base.lower(), exponent.upper()),
                   std::pow(base.upper(), n), std::pow(base.upper(), exponent.upper())});
  return {low, high};
}

Arithmetic enclose_root(const Arithmetic& x, const Arithmetic& degree) {
  if (!singleton(degree) || degree.lower() <= 0) return enclose_power(x, 1.0 / degree);
  return {real_root(x.lower(), degree.lower()), real_root(x.upper(), degree.lower())};
}

Arithmetic enclose_logarithm(const Arithmetic& x, const Arithmetic& base) {
  if (!singleton(base) || base.lower() <= 1) return log(x) / log(base);
  return {logarithm(std::max(x.lower(), 0.0), base.lower()), logarithm(x.upper(), base.lower())};
}

Arithmetic enclose_factorial(const Arithmetic& x) {
  // The gamma function dips to just above this between 0! and 1!, and rises from there.
  constexpr double kDip = 0.8856;
  return {x.lower() < 1 ? kDip : factorial(x.lower()), std::max(factorial(x.upper()), 1.0)};
}

Enclosure enclose_series(const Series& series, Enclosure time) {
  Enclosure range{series.at(time.high), series.at(time.high)};
  const auto add = [&](double value) {
    range = {std::min(range.low, value), std::max(range.high, value)};
  };
  add(series.at(time.low));
  for (auto row = std::ranges::upper_bound(series.times, time.low);
       row != series.times.end() && *row < time.high; ++row)
    add(series.values[static_cast<std::size_t>(row - series.times.begin())]);
  return range;
}

Arithmetic enclose_operation(Op op, const Arithmetic& a, const Arithmetic& b, const Arithmetic& c) {
  const bool same = singleton(a) && singleton(b) && a.lower() == b.lower();
  // The library's reduction of an angle needs it to be finite, and not huge.
  constexpr double kMaxAngle = 1e9;
  switch (op) {
    case Op::Negate: return -a;
    case Op::Not: return truth_range(is_nought(a), !zero_in(a));
    case Op::Abs: return abs(a);
    case Op::Exp: return exp(a);
    case Op::Log: return log(a);
    case Op::Sqrt: return sqrt(a);
    case Op::Floor: return {std::floor(a.lower()), std::floor(a.upper())};
    case Op::Ceil: return {std::ceil(a.lower()), std::ceil(a.upper())};
    case Op::Sin: return norm(a) < kMaxAngle ? sin(a) : Arithmetic(-1, 1);
    case Op::Cos: return norm(a) < kMaxAngle ? cos(a) : Arithmetic(-1, 1);
    case Op::Atan: return {std::atan(a.lower()), std::atan(a.upper())};
    case Op::Factorial: return enclose_factorial(a);
    case Op::Add: return a + b;
    case Op::Subtract: return a - b;
    case Op::Multiply: return a * b;
    case Op::Divide: return a / b;
    case Op::Power: return enclose_power(a, b);
    case Op::Root: return enclose_root(a, b);
    case Op::LogBase: return enclose_logarithm(a, b);
    case Op::Min: return min(a, b);
    case Op::Max: return max(a, b);
    case Op::Less: return truth_range(a.upper() < b.lower(), a.lower() >= b.upper());
    case Op::LessEqual: return truth_range(a.upper() <= b.lower(), a.lower() > b.upper());
    case Op::Equal: return truth_range(same, !overlap(a, b));
    case Op::NotEqual: return truth_range(!overlap(a, b), same);
    case Op::And: return truth_range(!zero_in(a) && !zero_in(b), is_nought(a) || is_nought(b));
    case Op::Or: return truth_range(!zero_in(a) || !zero_in(b), is_nought(a) && is_nought(b));
    case Op::If: return is_nought(a) ? c : zero_in(a) ? hull(b, c) : b;
    default: return a;
  }
}

/// Encloses a saturating quotient c x / (K + x), such as a Hill function. Taking its two x as
/// unrelated would give a range that is far too wide where it levels off.
class Saturation {
 public:
  Saturation(const Expression& expression, const std::vector<Enclosure>& values)
      : nodes_(expression.nodes()), values_(values) {}

  [[nodiscard]] std::optional<Arithmetic> enclose(const Expression::Node& quotient) const {
    if (quotient.op != Op::Divide || nodes_[quotient.args[1]].op != Op::Add) return std::nullopt;
    const auto& terms = nodes_[quotient.args[1]].args;
    for (const std::size_t side : {0U, 1U}) {
      const Enclosure x = values_[terms.at(side)];
      const Enclosure k = values_[terms.at(1 - side)];
      if (x.low < 0 || x.low == x.high || k.low <= 0 || !std::isfinite(x.high + k.high)) continue;
      if (const auto c = cofactor(quotient.args[0], terms.at(side))) {
        return *c * Arithmetic::hull(x.low / (k.high + x.low), x.high / (k.low + x.high));
      }
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] bool is_same(std::size_t first, std::size_t second) const {
    Expression::Node node = nodes_[first];
    const auto args = std::exchange(node.args, nodes_[second].args);
    if (node != nodes_[second]) return false;
    for (std::size_t i = 0; i < arity(node.op); ++i) {
      if (!is_same(args.at(i), node.args.at(i))) return false;
    }
    return true;
  }

  /// The range of the rest of the product, if it has this factor.
  [[nodiscard]] std::optional<Arithmetic> cofactor(std::size_t product, std::size_t factor) const {
    if (is_same(product, factor)) return Arithmetic(1.0);
    const Expression::Node& node = nodes_[product];
    if (node.op != Op::Multiply) return std::nullopt;
    for (const std::size_t side : {0U, 1U}) {
      const auto [low, high] = values_[node.args.at(1 - side)];
      if (const auto rest = cofactor(node.args.at(side), factor))
        return *rest * Arithmetic(low, high);
    }
    return std::nullopt;
  }

  const std::vector<Expression::Node>& nodes_;
  const std::vector<Enclosure>& values_;
};

/// Halves the region along the variable of the expression that is relatively widest. Counts are
/// split at their geometric mean, so that a few splits reach any order of magnitude.
std::vector<Region> bisect(const Expression& expression, const Region& region, double whole_time) {
  std::vector<Region> halves{region, region};
  double widest = 0;
  const Expression::Node* chosen = nullptr;
  for (const Expression::Node& node : expression.nodes()) {
    double width = 0;
    // A variable has no range to begin with, and so none to split.
    if (node.op == Op::Variable && region.counts[node.index].low >= 0)
      width = std::log((region.counts[node.index].high + 1) / (region.counts[node.index].low + 1));
    if (node.op == Op::Time && whole_time > 0)
      width = (region.time.high - region.time.low) / whole_time;
    if (width > widest) chosen = &node;
    widest = std::max(widest, width);
  }
  if (chosen == nullptr) return {};
  if (chosen->op == Op::Time) {
    halves[0].time.high = halves[1].time.low = (region.time.low + region.time.high) / 2;
    return halves;
  }
  const auto [low, high] = region.counts[chosen->index];
  const double middle =
      std::clamp(std::floor(std::sqrt((low + 1) * (high + 1))) - 1, low, high - 1);
  halves[0].counts[chosen->index].high = middle;
  halves[1].counts[chosen->index].low = middle + 1;
  return halves;
}

/// Bounds `sign` times the expression from below, by always splitting the part whose bound is
/// lowest (Skelboe, BIT 14, 87, 1974).
double lowest_value(const Expression& expression, const Region& region, double sign) {
  // Any number gives a valid bound. This many resolve a quadratic in one count over 15 decades.
  constexpr int kSplits = 128;
  std::multimap<double, Region> parts;
  const auto add = [&](const Region& part) {
    const Enclosure value = enclose_nodes(expression, part).back();
    parts.emplace(sign > 0 ? value.low : -value.high, part);
  };
  add(region);
  for (int split = 0; split < kSplits; ++split) {
    const std::vector<Region> halves =
        bisect(expression, parts.begin()->second, region.time.high - region.time.low);
    if (halves.empty()) break;
    parts.erase(parts.begin());
    for (const Region& half : halves) add(half);
  }
  return parts.begin()->first;
}

}  // namespace

Region region_of(const Scope& scope) {
  Region region{
      .parameters = scope.parameters, .size = scope.size, .time = {scope.time, scope.time}};
  for (const double count : scope.counts) region.counts.push_back({count, count});
  for (const double input : scope.inputs) region.inputs.push_back({input, input});
  return region;
}

std::vector<Enclosure> enclose_nodes(const Expression& expression, const Region& region) {
  constexpr double kUnbounded = std::numeric_limits<double>::infinity();
  std::vector<Enclosure> values;
  values.reserve(expression.nodes().size());
  const auto enclose = [&](const Expression::Node& node) -> Enclosure {
    if (node.op == Op::Constant) return {node.value, node.value};
    if (node.op == Op::Variable) return region.counts[node.index];
    if (node.op == Op::Parameter) {
      const std::size_t first_input = region.parameters.size() - region.inputs.size();
      if (node.index >= first_input) return region.inputs[node.index - first_input];
      return {region.parameters[node.index], region.parameters[node.index]};
    }
    if (node.op == Op::Size) return {region.size, region.size};
    if (node.op == Op::Time) return region.time;
    if (node.op == Op::Series) return enclose_series(*node.series, region.time);
    std::array<Arithmetic, 3> args{0.0, 0.0, 0.0};
    for (std::size_t i = 0; i < arity(node.op); ++i)
      args.at(i) = Arithmetic(values[node.args.at(i)].low, values[node.args.at(i)].high);
    const Arithmetic value = Saturation(expression, values)
                                 .enclose(node)
                                 .value_or(enclose_operation(node.op, args[0], args[1], args[2]));
    if (!(value.lower() <= value.upper())) return {-kUnbounded, kUnbounded};
    return {value.lower(), value.upper()};
  };
  for (const Expression::Node& node : expression.nodes()) values.push_back(enclose(node));
  return values;
}

Enclosure enclose_tightly(const Expression& expression, const Region& region) {
  return {lowest_value(expression, region, 1), -lowest_value(expression, region, -1)};
}

}  // namespace jumpctl::core
