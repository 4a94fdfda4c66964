// Applies each lane's chosen jump without a gather, which is slow on vector units.
//
// A channel's jump is encoded as bit fields, one for each species, in the mantissas of a few
// doubles. A lane's pick, a uniform variate times the total rate, lies below the cumulative rate of
// the chosen channel and of every later one. Each of those channels flips the bits in which its
// code differs from the next channel's. The flips telescope, and leave the chosen channel's code.
#pragma once

#include <cstdint>
#include <vector>

#include "model/equation.hpp"
#include "simulate/kernels/rows.hpp"

namespace jumpctl::core {

struct JumpWord {
  struct Flip {
    Row cumulative = 0;
    std::uint64_t bits = 0;
  };
  /// The change of a count is scale (word & mask) + offset, exactly.
  struct Field {
    Row species = 0;
    std::uint64_t mask = 0;
    double scale = 0;
    double offset = 0;
  };

  std::uint64_t idle = 0;  ///< The code of no change.
  std::vector<Flip> flips;
  std::vector<Field> fields;
};

using JumpCode = std::vector<JumpWord>;

/// `rows` hold the cumulative rates of the channels that have these `jumps`.
JumpCode encode_jumps(const std::vector<std::vector<Molecules>>& jumps,
                      const std::vector<Row>& rows);

}  // namespace jumpctl::core
