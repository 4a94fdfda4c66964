// Code for an accumulator machine whose one register is a whole block of lanes. Its memory is a
// table with a column for each lane, addressed by row.
#pragma once

#include <cstdint>
#include <vector>

namespace jumpctl::core {

using Row = std::uint32_t;

/// `acc` is the accumulator, A and B are rows, k and c are constants.
enum class Code : std::uint8_t {
  Constant,       ///< k
  Load,           ///< A
  LoadScaled,     ///< k A
  Store,          ///< A = acc
  AddConstant,    ///< acc + k
  Add,            ///< acc + A
  AddScaled,      ///< acc + k A
  AddProduct,     ///< acc + k A B
  Scale,          ///< acc k
  ScaleAndAdd,    ///< acc k + c, with both roundings.
  Multiply,       ///< acc A
  Divide,         ///< acc / A
  DivideInto,     ///< A / acc
  Min,            ///< Of acc and A, like the four comparisons below.
  Max,            //
  Less,           //
  LessEqual,      //
  Equal,          //
  NotEqual,       //
  Select,         ///< A != 0 ? acc : B
  KeepIfAtLeast,  ///< A >= k ? acc : c
  KeepIfAtMost,   ///< A <= k ? acc : c
  Abs,
  Sqrt,
  Floor,
  Ceil,
  Sin,  ///< This and the cosine may overwrite A.
  Cos,
  // These are too long to inline, so they work from memory: A = acc = f(A), or f(A, B).
  Exp,
  Log,
  Power,
  Rare,  ///< The operation whose number is k, lane by lane.
};

struct Instruction {
  Code code = Code::Constant;
  Row a = 0;
  Row b = 0;
  double k = 0;
  double c = 0;
  /// Unless this is 0, the result is also stored there, which saves dispatching a Store.
  Row keep = 0;
};

using Program = std::vector<Instruction>;

/// The memory that a set of programs shares.
struct Memory {
  struct ConstantRow {
    Row row = 0;
    double value = 0;
  };

  Row rows = 0;
  std::vector<ConstantRow> constants;

  Row allocate(std::size_t count = 1) {
    const Row first = rows;
    rows += static_cast<Row>(count);
    return first;
  }
};

}  // namespace jumpctl::core
