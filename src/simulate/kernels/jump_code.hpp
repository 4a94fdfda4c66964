// Firing a channel in every lane, with no gather. Each channel's jump is a code of bit fields, one
// for each species, in the mantissas of a few doubles. A lane's pick lies below the cumulative
// rates of its channel and of all later ones; so if each of those flips the bits in which its
// channel's code differs from the next one's, what remains is the chosen code.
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
