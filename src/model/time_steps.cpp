#include "model/time_steps.hpp"

#include <algorithm>
#include <limits>
#include <optional>

namespace jumpctl::core {
namespace {

/// A term as offset + slope t, from now until the next step.
struct Line {
  double offset = 0;
  double slope = 0;
  bool flows = false;  ///< Whether it has a term in t, even if the slope is 0 for now.
  bool reads_state = false;
};

class StepFinder {
 public:
  StepFinder(const Expression& expression, const Scope& scope)
      : expression_(expression), scope_(scope) {}

  /// Returns nothing if the expression varies continuously.
  std::optional<double> find() && {
    std::vector<Line> lines;
    for (const Expression::Node& node : expression_.nodes()) {
      std::array<Line, 3> args{};
      bool flows = false;
      bool reads_state = node.op == Op::Variable;
      for (std::size_t i = 0; i < arity(node.op); ++i) {
        args.at(i) = lines[node.args.at(i)];
        flows = flows || args.at(i).flows;
        reads_state = reads_state || args.at(i).reads_state;
      }
      if (flows && reads_state) return std::nullopt;
      const std::optional<Line> line = node.op == Op::Series ? tabulated(*node.series)
                                       : flows               ? flowing(node.op, args)
                                                             : steady(node, args);
      if (!line) return std::nullopt;
      lines.push_back(*line);
      lines.back().reads_state = reads_state;
    }
    if (lines.back().flows) return std::nullopt;
    return next_;
  }

 private:
  [[nodiscard]] Line steady(const Expression::Node& node, const std::array<Line, 3>& args) const {
    switch (node.op) {
      case Op::Time: return {0, 1, true};
      case Op::Parameter: return {scope_.parameters.empty() ? 0 : scope_.parameter(node.index)};
      case Op::Size: return {scope_.size};
      case Op::Variable:
      case Op::Constant: return {node.value};
      default: return {calculate(node.op, args[0].offset, args[1].offset, args[2].offset)};
    }
  }

  std::optional<Line> tabulated(const Series& series) {
    // Each step takes its own compiled kernels, which a long table would not repay.
    constexpr std::size_t kMaxRows = 200;
    if (series.times.size() > kMaxRows) return std::nullopt;
    const Series::Stretch stretch = series.stretch_at(scope_.time);
    next_ = std::min(next_, stretch.to);
    const double slope = stretch.slope();
    return Line{stretch.first - (slope == 0 ? 0 : slope * stretch.from), slope, series.is_linear};
  }

  std::optional<Line> flowing(Op op, const std::array<Line, 3>& args) {
    const auto& [a, b, c] = args;
    const auto scaled = [](const Line& line, Op by, double factor) {
      return Line{calculate(by, line.offset, factor), calculate(by, line.slope, factor), true};
    };
    const auto kept = [](const Line& line) { return Line{line.offset, line.slope, true}; };
    if (op == Op::Add || op == Op::Subtract)
      return Line{calculate(op, a.offset, b.offset), calculate(op, a.slope, b.slope), true};
    if (op == Op::Negate) return scaled(a, Op::Multiply, -1);
    if ((op == Op::Multiply || op == Op::Divide) && !b.flows) return scaled(a, op, b.offset);
    if (op == Op::Multiply && !a.flows) return scaled(b, op, a.offset);
    if (op == Op::If && !a.flows) return kept(a.offset != 0 ? b : c);
    const Line stepped{calculate(op, now(a), now(b))};
    if (op == Op::Floor || op == Op::Ceil) {
      for (const double level : {std::floor(now(a)), std::floor(now(a)) + 1}) meet(a, {level});
      return stepped;
    }
    meet(a, b);
    if (compares(op)) return stepped;
    if (op == Op::Min || op == Op::Max) return kept(stepped.offset == now(a) ? a : b);
    if (op == Op::Abs) return scaled(a, Op::Multiply, now(a) < 0 ? -1 : 1);
    return std::nullopt;
  }

  [[nodiscard]] double now(const Line& line) const {
    return line.offset + line.slope * scope_.time;
  }

  void meet(const Line& a, const Line& b) {
    const double time = (b.offset - a.offset) / (a.slope - b.slope);
    if (time > scope_.time) next_ = std::min(next_, time);
  }

  const Expression& expression_;
  const Scope& scope_;
  double next_ = std::numeric_limits<double>::infinity();
};

}  // namespace

// That depends on the form alone, and so needs no parameters.
bool acts_in_steps(const Expression& expression) {
  return StepFinder(expression, {}).find().has_value();
}

double next_step(const Expression& expression, const Scope& scope) {
  return StepFinder(expression, scope).find().value();
}

}  // namespace jumpctl::core
