#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "io/series_table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace jumpctl::core;
  const std::string text(data, data + size);
  for (const SeriesColumns& columns : {SeriesColumns{}, {"t", "X"}, {std::nullopt, "X"}}) {
    try {
      Series series;
      parse_series_table(text, columns, "s.csv", series);
      if (series.times.empty() || series.times.size() != series.values.size() ||
          std::ranges::adjacent_find(series.times, std::greater_equal()) != series.times.end() ||
          !std::isfinite(series.at(series.times.back())))
        std::abort();
    } catch (const jumpctl::InputError&) {
      // A refusal is a right answer.
    }
  }
  return 0;
}
