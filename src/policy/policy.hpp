// A policy gives the control to apply at a stage and a state.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "policy/stage_table.hpp"

namespace jumpctl::core {

/// Where a decision came from: the state's own row, nearby states, or the open-loop sequence.
enum class Source : std::uint8_t { Table, Near, OpenLoop };

inline constexpr std::array<std::string_view, 3> kSourceNames{"table", "near", "open_loop"};

inline std::string_view name_of(Source source) {
  return kSourceNames.at(static_cast<std::size_t>(source));
}

struct Lookup {
  std::size_t control = 0;
  Source source = Source::OpenLoop;
  std::optional<double> value;  ///< The solver's cost-to-go; the open loop has none.
  bool swayed = false;          ///< The boundary of the solved states may have swayed it.
};

/// A state in its stage's table takes the table's control. Any other takes that of the nearest
/// state within `radius`, or the best by the table's fit if it has one. With no state that near, it
/// takes the open-loop control.
struct Policy {
  Sequence open_loop;
  std::vector<StageTable> tables;  ///< None, one for each stage, or one that serves all stages.
  double radius = 0;               ///< In counts, or in feature space if there is a fit.
  /// The species that no decision depends on, each with the count at which the tables hold it.
  std::map<std::size_t, double> ignored;

  /// Ignores those of the `species` that every table holds at the `start`.
  void ignore(const std::vector<std::size_t>& species, State start);
  [[nodiscard]] std::vector<std::size_t> ignored_species() const;

  /// Both treat a stage past the last as the last.
  [[nodiscard]] const StageTable& table(std::size_t stage) const {
    return tables[std::min(stage, tables.size() - 1)];
  }
  [[nodiscard]] Lookup decide(std::size_t stage, State state) const;
};

}  // namespace jumpctl::core
