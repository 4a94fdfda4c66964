#pragma once

#include <map>
#include <memory>
#include <string>

#include "policy/stage_table.hpp"

namespace jumpctl::core {

/// What a method computes for one stage. The stage's values and decisions follow from it.
struct SolvedStage {
  std::shared_ptr<const StateSet> states;
  QValues values;
  std::shared_ptr<const LocalFit> fit;    ///< Only the fitted method has one.
  std::map<std::string, double> figures;  ///< What else the method reports, by JSON key.

  /// Takes the minimum over the controls, and makes the Q-values that tie with it equal to it.
  StageTable make_table() {
    StageTable table = minimise(states, values);
    table.fit = fit;
    return table;
  }
};

}  // namespace jumpctl::core
