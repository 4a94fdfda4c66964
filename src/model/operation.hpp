// The operations that expressions are made of, and what each means on one number.
#pragma once

#include <cmath>
#include <cstdint>

namespace jumpctl::core {

enum class Op : std::uint8_t {
  // Leaves.
  Constant,
  Variable,
  Parameter,
  Size,
  Time,
  // One argument.
  Negate,
  Not,
  Abs,
  Exp,
  Log,
  Sqrt,
  Floor,
  Ceil,
  Sin,
  Cos,
  Atan,
  Factorial,
  Series,  ///< A table's value at the time that is its argument.
  // Two arguments.
  Add,
  Subtract,
  Multiply,
  Divide,
  Power,
  Root,
  LogBase,
  Min,
  Max,
  Less,
  LessEqual,
  Equal,
  NotEqual,
  And,
  Or,
  // Three arguments.
  If,
};

constexpr std::size_t arity(Op op) {
  if (op < Op::Negate) return 0;
  if (op < Op::Add) return 1;
  return op < Op::If ? 2 : 3;
}

constexpr bool compares(Op op) { return op >= Op::Less && op <= Op::NotEqual; }
/// Whether the result jumps as an argument changes.
constexpr bool jumps(Op op) { return compares(op) || op == Op::Floor || op == Op::Ceil; }
/// Whether its slope does.
constexpr bool is_kink(Op op) { return op == Op::Abs || op == Op::Min || op == Op::Max; }
constexpr bool yields_truth(Op op) { return op == Op::Not || (op >= Op::Less && op <= Op::Or); }

/// The real root of a given `degree`. A whole root is exact, so that it can meet a threshold.
inline double real_root(double x, double degree) {
  if (x < 0 && std::fabs(std::fmod(degree, 2)) == 1) return -real_root(-x, degree);
  const double root = std::pow(x, 1 / degree);
  return std::pow(std::round(root), degree) == x && std::isnormal(root) ? std::round(root) : root;
}

/// A whole logarithm is exact too, although log(1000) / log(10) is below 3.
inline double logarithm(double x, double base) {
  const double power = std::log(x) / std::log(base);
  return std::pow(base, std::round(power)) == x ? std::round(power) + 0.0 : power;
}

inline double factorial(double x) {
  if (x < 0) return NAN;
  return x == std::floor(x) ? std::round(std::tgamma(x + 1)) : std::tgamma(x + 1);
}

/// True is 1 and false is 0. Min and Max pass a NaN on, so that they cannot hide a fault.
inline double calculate(Op op, double a, double b = 0, double c = 0) {
  const auto truth = [](bool holds) { return holds ? 1.0 : 0.0; };
  switch (op) {
    case Op::Negate: return -a;
    case Op::Not: return truth(a == 0);
    case Op::Abs: return std::fabs(a);
    case Op::Exp: return std::exp(a);
    case Op::Log: return std::log(a);
    case Op::Sqrt: return std::sqrt(a);
    case Op::Floor: return std::floor(a);
    case Op::Ceil: return std::ceil(a);
    case Op::Sin: return std::sin(a);
    case Op::Cos: return std::cos(a);
    case Op::Atan: return std::atan(a);
    case Op::Factorial: return factorial(a);
    case Op::Add: return a + b;
    case Op::Subtract: return a - b;
    case Op::Multiply: return a * b;
    case Op::Divide: return a / b;
    case Op::Power: return std::pow(a, b);
    case Op::Root: return real_root(a, b);
    case Op::LogBase: return logarithm(a, b);
    case Op::Min: return a < b || std::isnan(a) ? a : b;
    case Op::Max: return a > b || std::isnan(a) ? a : b;
    case Op::Less: return truth(a < b);
    case Op::LessEqual: return truth(a <= b);
    case Op::Equal: return truth(a == b);
    case Op::NotEqual: return truth(a != b);
    case Op::And: return truth(a != 0 && b != 0);
    case Op::Or: return truth(a != 0 || b != 0);
    case Op::If: return a != 0 ? b : c;
    default: return a;
  }
}

}  // namespace jumpctl::core
