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
  // Two arguments.
  Add,
  Subtract,
  Multiply,
  Divide,
  Power,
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
constexpr bool yields_truth(Op op) { return op == Op::Not || (op >= Op::Less && op <= Op::Or); }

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
    case Op::Add: return a + b;
    case Op::Subtract: return a - b;
    case Op::Multiply: return a * b;
    case Op::Divide: return a / b;
    case Op::Power: return std::pow(a, b);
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
