// A function of time that is given by a table.
#pragma once

#include <string>
#include <vector>

#include "model/diagnostics.hpp"

namespace jumpctl::core {

struct Series {
  /// A stretch between two rows. Its value goes along a line from `first` to `last`.
  struct Stretch {
    double from = 0;
    double to = 0;
    double first = 0;
    double last = 0;

    [[nodiscard]] double slope() const { return first == last ? 0 : (last - first) / (to - from); }
  };

  std::string name;
  std::vector<double> times;  ///< They rise, and there is at least one.
  std::vector<double> values;
  bool is_linear = true;  ///< Otherwise each value holds until the next time.
  Location first_row;
  Location last_row;

  /// A time of the table belongs to the stretch that it begins. The first value holds before the
  /// table, and the last one after it.
  [[nodiscard]] Stretch stretch_at(double time) const;
  [[nodiscard]] double at(double time) const;

  /// Throws InputError, naming the row, unless the table reaches from `from` to `to`.
  void require_cover(double from, double to) const;
};

}  // namespace jumpctl::core
